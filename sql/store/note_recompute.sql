-- Record that one method's results for a model and target are to be recomputed.
insert into recal_store.changes
select $run_id, hub, 'recomputed', concat_ws(', ', model, target, method), 'the settings had been ' || settings
from recal_store.recipes
where hub = $hub and model = $model and target = $target and method = $method;

delete from recal_store.findings where hub = $hub and model = $model and target = $target and kind = 'members' and $method = 'pid';
