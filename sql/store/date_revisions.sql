-- Bring `revisions` up to the observations of targets that have no vintages. A week's first value is known once the
-- week has ended. A later one is a vintage of the day that it arrived, so what earlier rounds knew stays on record.
-- With $afresh, the rounds are being issued again from today's values, and those become the first.
create or replace temp table undated as
select target, location, target_end_date, observation
from recal_store.observations
where hub = $hub and as_of is null;

delete from recal_store.revisions where $afresh and hub = $hub and target in (select target from undated);

-- A value that comes with a new round was known when that was made, even if the round is dated before today.
create or replace temp table arrivals as
with issued as (
    select target, max(reference_date) as last_round from recal_store.rounds where hub = $hub group by all
),

coming as (
    select target, reference_date from recal_store.forecasts where hub = $hub
    union
    select target, max(target_end_date) + 1 from undated where $is_counts and observation is not null group by all
)

select target, least(cast($today as date), max(reference_date) filter (reference_date > last_round) - 1) as day
from issued
join coming using (target)
group by all;

create or replace temp table revised as
select
    target, location, target_end_date, undated.observation, known.observation is null as is_first,
    greatest(coalesce(day, cast($today as date)), target_end_date + 1, known.as_of) as day
from undated
left join (from observations where hub = $hub) as known using (target, location, target_end_date)
left join arrivals using (target)
where undated.observation is distinct from known.observation;

-- A second revision on one day replaces the first, and a value that a hub has blanked is gone.
delete from recal_store.revisions as old
using revised
where
    hub = $hub and (old.target, old.location, old.target_end_date) = (revised.target, revised.location, revised.target_end_date)
    and (as_of = day or revised.observation is null);

insert into recal_store.revisions
select
    $hub, target, location, target_end_date, case when not is_first then day end,
    case when is_first then target_end_date - cast($early as integer) else day end, observation
from revised
where observation is not null;

drop table undated;
drop table arrivals;
drop table revised;
