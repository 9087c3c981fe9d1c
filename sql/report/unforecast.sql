-- One row is a place that has cases and could not be forecast in the round, with its latest week that had any.
select location, location_name, latest_week as target_end_date, latest_expected as observation, unforecast.reason
from signals
join (select hub, location, location_name from locations) using (hub, location)
join recal_store.unforecast using (hub, target, location, reference_date)
where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
order by location_name, location;
