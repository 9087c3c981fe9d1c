-- One row of tidy_observations is a week in a vintage. Days are summed into weeks, and a week
-- counts only with all seven, which may have come in earlier files. The result has each daily target's whole weeks,
-- broken weeks, days left over and places, and whether it has earlier days.
-- Reads: kept_observations, series
-- Leaves: summed, tidy_observations
create or replace temp table summed as
with given as (
    select target, location, target_end_date, week_end(target_end_date, last_day) as week, as_of, observation
    from kept_observations
    join series using (target)
    where daily
),

earlier as (
    select target, location, target_end_date, week_end(target_end_date, last_day) as week, null as as_of, observation
    from recal_store.days
    join series using (target)
    anti join (from given where observation is not null) using (target, location, target_end_date)
    where hub = $hub and (target, location, week) in (select (target, location, week) from given where as_of is null)
)

select target, location, week as target_end_date, as_of, round(fsum(observation), 9) as observation, count(observation) as days
from (from given union all from earlier)
group by 1, 2, 3, 4;

create or replace temp view tidy_observations as
select target, location, target_end_date, as_of, observation
from kept_observations
where target in (select target from series where not daily)
union all
select target, location, target_end_date, as_of, observation from summed where days = 7;

select target, count(*) filter (days = 7), count(*) filter (days < 7), cast(coalesce(sum(days) filter (days < 7), 0) as bigint),
    count(distinct location), target in (select target from recal_store.days where hub = $hub)
from summed
group by target;
