-- Record rounds as issued, under the recipe now in force.
insert into recal_store.rounds
select hub, model, target, method, unnest(cast($rounds as date[])), $run_id, recipe, settings, null, null
from recal_store.recipes
where hub = $hub and model = $model and target = $target and method = $method;
