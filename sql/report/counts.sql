-- One row is a week of any of the hub's counts, as the round knew it.
select target, location, target_end_date, observation
from observations_as_of($reference_date)
join (select hub, target from recal_store.targets where unit = 'count') using (hub, target)
where hub = $hub;
