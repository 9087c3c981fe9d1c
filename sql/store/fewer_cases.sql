-- One row, if any: a week of whose stored cases a list lacks some that were not merely withdrawn. It has under half of
-- ten or more, in one vintage; or that vintage is older than all its reports, as if it had been cut by their date.
-- Reads: given, tidy_observations
with compared as (
    select target, target_end_date, sum(old.observation) as stored, sum(new.observation) as incoming
    from tidy_observations as new
    join recal_store.observations as old using (target, location, target_end_date)
    where hub = $hub and new.as_of is not distinct from old.as_of
    group by target, target_end_date, old.as_of
    having stored >= 10 and incoming < stored / 2
),

reports as (
    select min(as_of) as first_report, count(distinct isodow(as_of)) > 1 as are_daily, min(target_end_date) as first_event from given
),

older as (
    select target, target_end_date, sum(observation) as stored, 0 as incoming
    from recal_store.observations
    cross join reports
    where
        hub = $hub and observation > 0 and (target, location) in (select (target, location) from given)
        and target_end_date >= first_event and as_of < first_report + cast(are_daily as integer)
    group by target, target_end_date, as_of
)

from (from compared union all from older) order by target_end_date, stored desc limit 1;
