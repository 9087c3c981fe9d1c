-- One row is a central interval whose outcome was known on a date.
select
    location, reference_date, horizon, target_end_date, cast(interval_level as double) as interval_level,
    base_lower, base_upper, lower, upper, observed, base_covered, covered, interpolated, scored,
    year(target_end_date) || '-Q' || quarter(target_end_date) as period
from intervals_as_of($day)
join (select hub, location, scored from locations) using (hub, location)
where
    hub = $hub and model = $model and target = $target and method = $method
    and target_end_date >= reference_date and observed is not null
order by location, horizon, reference_date, interval_level;
