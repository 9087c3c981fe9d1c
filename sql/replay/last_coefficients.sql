-- The scorecaster as last fitted before a date: the next fit starts from it.
-- Reads: panel_rounds
select level, feature, coalesce(fitted, coefficient)
from recal_store.coefficients
where
    hub = $hub and model = $model and target = $target and horizon = $horizon and method = $method
    and reference_date = (select max(reference_date) from panel_rounds where reference_date < $before);
