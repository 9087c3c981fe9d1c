-- One row is a level of one of the forecasts that situations/forecasts.sql numbered.
-- Reads: situated_rows
select row, cast(level as double) as level, value
from recal_store.issued
join situated_rows using (reference_date, location, horizon)
where hub = $hub and model = $model and target = $target and method = $method;
