-- One row is a place that a user's own data list, with no value at all of the target.
select location, location_name
from locations
join hubs using (hub)
anti join (select location from recal_store.revisions where hub = $hub and target = $target) using (location)
where hub = $hub and layout = 'counts'
order by location_name, location;
