-- One row is a round of a model's target.
select distinct reference_date
from recal_store.forecasts
where hub = $hub and model = $model and target = $target and reference_date <= $through;
