-- Give a row to each place that was forecast before it had reported, so that its round counts as worked out.
insert into recal_store.growth by name
select distinct hub, model, target, method, location, reference_date
from recal_store.trends
anti join recal_store.growth using (hub, model, target, method, location, reference_date)
where hub = $hub and model = $model and target = $target and method = $method;
