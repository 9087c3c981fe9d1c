-- One row is a stored value of the $targets: of a week, or of one of the days that are kept.
select target, location, target_end_date as day, observation as value, true as is_day
from recal_store.days
where hub = $hub and list_contains($targets, target)
union all
select target, location, target_end_date, observation, false
from recal_store.observations
where hub = $hub and list_contains($targets, target) and as_of is null and observation is not null;
