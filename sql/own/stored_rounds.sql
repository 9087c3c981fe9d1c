-- One row is a round of recal's own forecast of a target.
select distinct reference_date from recal_store.flat_forecasts where hub = $hub and target = $target order by all;
