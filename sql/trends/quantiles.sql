-- One row is a level of an issued forecast.
-- Reads: trend_rows
select row, cast(level as double) as level, value
from recal_store.issued
join trend_rows using (reference_date, location, horizon)
where hub = $hub and model = $model and target = $target and method = $method;
