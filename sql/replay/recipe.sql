-- Record a method's settings if it has none yet, and return the ones on record.
insert into recal_store.recipes
select $hub, $model, $target, $method, $settings
where not exists (
    select 1 from recal_store.recipes where hub = $hub and model = $model and target = $target and method = $method
);

select settings from recal_store.recipes where hub = $hub and model = $model and target = $target and method = $method;
