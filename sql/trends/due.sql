-- One row is a method's results for a model and target, with its issued rounds that have no trends.
select hub, model, target, method, list(reference_date)
from (
    select distinct hub, model, target, method, reference_date from recal_store.rounds where hub = coalesce($hub, hub)
    except
    select distinct hub, model, target, method, reference_date from recal_store.trends where hub = coalesce($hub, hub)
)
group by all
order by all;
