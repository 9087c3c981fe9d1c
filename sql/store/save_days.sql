-- Keep the last half year's days of a user's daily files without vintages. A blank erases nothing.
-- Reads: kept_observations, series
create or replace temp table new_days as
select target, location, target_end_date, observation
from kept_observations
where as_of is null and observation is not null and target in (select target from series where has_days);

delete from recal_store.days
where hub = $hub and (
    (target, location, target_end_date) in (select (target, location, target_end_date) from new_days)
    or target in (select target from series where not has_days)
    or list_contains(cast($other_series as varchar[]), target)
);

insert into recal_store.days select $hub, * from new_days;

delete from recal_store.days as old
where hub = $hub and target_end_date < (select max(target_end_date) - 182 from new_days where target = old.target);

drop table new_days;
