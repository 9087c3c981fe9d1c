-- One row is a method's results for a model and target, with its rounds that have a latest week and no baselines.
select hub, model, target, method, list(distinct reference_date order by reference_date)
from recal_store.growth
anti join recal_store.baselines using (hub, model, target, method, reference_date)
where hub = coalesce($hub, hub) and latest_week is not null
group by all
order by all;
