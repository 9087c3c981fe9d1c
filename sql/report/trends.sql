-- One row is a forecast of the round, beside the latest week.
select location, horizon, chance_of_rise, trend, too_small
from trends
where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date;
