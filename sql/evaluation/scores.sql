-- One row is a forecast whose outcome was known on a date.
select
    * exclude (hub, model, target, method, simulated),
    year(target_end_date) || '-Q' || quarter(target_end_date) as period
from scores_as_of($day)
where hub = $hub and model = $model and target = $target and method = $method and target_end_date >= reference_date
order by location, horizon, reference_date;
