-- One row is the model's newest round, if the hub no longer has any of the files that it was read from.
select reference_date, min(path)
from recal_store.files
where
    hub = $hub and model = $model and reference_date <= $through
    and reference_date = (select max(reference_date) from recal_store.forecasts where hub = $hub and model = $model)
group by all
having not bool_or(list_contains(cast($present as varchar[]), path));
