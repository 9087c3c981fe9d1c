-- One row of tidy_observations is a week in a vintage. Days are summed into Sunday-to-Saturday weeks, and a week
-- counts only with all seven. The result is the number of days left over.
create or replace temp table summed as
select
    target, location,
    target_end_date + cast(6 - dayofweek(target_end_date) as integer) as target_end_date,
    as_of,
    round(fsum(observation), 9) as observation,
    count(observation) as days
from kept_observations
where target in (select target from series where daily)
group by 1, 2, 3, 4;

create or replace temp view tidy_observations as
select target, location, target_end_date, as_of, observation
from kept_observations
where target in (select target from series where not daily)
union all
select target, location, target_end_date, as_of, observation from summed where days = 7;

select cast(coalesce(sum(days), 0) as bigint) from summed where days < 7;
