-- The recipe that a method's last round was issued under, if there is one.
select recipe, settings, defaults
from recal_store.recipes
where hub = $hub and model = $model and target = $target and method = $method;
