-- Make way for computing recal's own forecasts of a target again.
delete from recal_store.forecasts where hub = $hub and model = 'recal-history' and target = $target;
delete from recal_store.flat_forecasts where hub = $hub and target = $target;
delete from recal_store.unforecast where hub = $hub and target = $target;
delete from recal_store.interruptions where hub = $hub and target = $target;
delete from recal_store.projections where hub = $hub and target = $target;
