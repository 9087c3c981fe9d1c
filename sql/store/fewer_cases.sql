-- One row, if any: the first week of whose stored cases a list has under half, in one vintage. Where they are few, that
-- may be a correction, unless all the list's reports are newer than that vintage.
-- Reads: given, tidy_observations
with compared as (
    select target, target_end_date, sum(old.observation) as stored, sum(new.observation) as incoming
    from tidy_observations as new
    join recal_store.observations as old using (target, location, target_end_date)
    where hub = $hub and new.as_of is not distinct from old.as_of
    group by target, target_end_date, old.as_of
    having stored >= 10 and incoming < stored / 2
),

only_new as (
    select target, target_end_date, max(observation) as stored, 0 as incoming
    from recal_store.observations
    where
        hub = $hub and observation > 0 and target in (select target from given)
        and target_end_date >= (select min(target_end_date) from given)
        and (select min(as_of) from given) >= (select max(as_of) from recal_store.observations where hub = $hub)
    group by all
)

from (from compared union all from only_new) order by target_end_date, stored desc limit 1;
