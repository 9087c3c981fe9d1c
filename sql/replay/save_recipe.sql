-- Put a recipe in force.
delete from recal_store.recipes where hub = $hub and model = $model and target = $target and method = $method;

insert into recal_store.recipes values ($hub, $model, $target, $method, $settings, $recipe, $defaults);
