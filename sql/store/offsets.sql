-- The stored twin of read/forecasts/offsets.sql.
select null, target, reference_date, target_end_date - reference_date - 7 * horizon as days, count(*)
from recal_store.forecasts
where hub = $hub and model = $model
group by all;
