-- The names that an export would write into its cells.
select distinct unnest([location, target])
from recal_store.issued
where hub = $hub and model = $model and method = $method and list_contains($targets, target)
union
select unnest([name, value]) from recal_store.task_ids where hub = $hub;
