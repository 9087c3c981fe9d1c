-- Make way for recomputing one method's results for a model and target.
insert into recal_store.changes
select $run_id, hub, 'recomputed', concat_ws(', ', model, target, method), 'the settings had been ' || settings
from recal_store.recipes
where hub = $hub and model = $model and target = $target and method = $method;

delete from recal_store.issued where hub = $hub and model = $model and target = $target and method = $method;
delete from recal_store.coefficients where hub = $hub and model = $model and target = $target and method = $method;
delete from recal_store.member_weights where hub = $hub and model = $model and target = $target and method = $method;
delete from recal_store.history_shares where hub = $hub and model = $model and target = $target and method = $method;
delete from recal_store.trends where hub = $hub and model = $model and target = $target and method = $method;
delete from recal_store.consensus where hub = $hub and model = $model and target = $target and method = $method;
delete from recal_store.rounds where hub = $hub and model = $model and target = $target and method = $method;
delete from recal_store.recipes where hub = $hub and model = $model and target = $target and method = $method;
delete from recal_store.findings where hub = $hub and model = $model and target = $target and kind = 'members' and $method = 'pid';
delete from recal_store.features where hub = $hub and model = $model and target = $target;
delete from recal_store.projections where hub = $hub and target = $target and $model != 'recal-history';
delete from recal_store.interruptions where hub = $hub and target = $target and $model != 'recal-history';
delete from recal_store.situated where hub = $hub and model = $model and target = $target and method = $method;
delete from recal_store.cut_points where hub = $hub and model = $model and target = $target and method = $method;
delete from recal_store.activity_chances where hub = $hub and model = $model and target = $target and method = $method;
delete from recal_store.path_summaries where hub = $hub and model = $model and target = $target and method = $method;
delete from recal_store.threshold_chances where hub = $hub and model = $model and target = $target and method = $method;
delete from recal_store.change_chances where hub = $hub and model = $model and target = $target and method = $method;
