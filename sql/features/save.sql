-- Store the features of new rounds. Those of earlier rounds stay as first computed.
-- Reads: featured, fresh_features
insert into recal_store.features by name
select * from fresh_features where reference_date not in (select reference_date from featured);

delete from recal_store.unfilled_features where hub = $hub and model = $model and target = $target;
