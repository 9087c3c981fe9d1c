-- A method's newest round for a model and target, up to a date.
select max(reference_date)
from rounds
where hub = $hub and model = $model and target = $target and method = $method and reference_date <= $through;
