-- One row of tidy_observations is a week in a vintage. Days are summed into weeks, and a week
-- counts only with all seven. The result has each daily target's whole weeks, broken weeks, days left over and places.
-- Reads: kept_observations, series
-- Leaves: summed, tidy_observations
create or replace temp table summed as
select
    target, location,
    week_end(target_end_date, last_day) as target_end_date,
    as_of,
    round(fsum(observation), 9) as observation,
    count(observation) as days
from kept_observations
join series using (target)
where daily
group by 1, 2, 3, 4;

create or replace temp view tidy_observations as
select target, location, target_end_date, as_of, observation
from kept_observations
where target in (select target from series where not daily)
union all
select target, location, target_end_date, as_of, observation from summed where days = 7;

select target, count(*) filter (days = 7), count(*) filter (days < 7), cast(coalesce(sum(days) filter (days < 7), 0) as bigint),
    count(distinct location)
from summed
group by target;
