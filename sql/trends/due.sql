-- One row is a method's results for a model and target: all its issued rounds, and those that have no trends.
select
    hub, model, target, method, list(reference_date order by reference_date),
    list(reference_date) filter (has_trends is null) as due
from recal_store.rounds
left join (
    select distinct hub, model, target, method, reference_date, true as has_trends from recal_store.trends where hub = coalesce($hub, hub)
) using (hub, model, target, method, reference_date)
where hub = coalesce($hub, hub)
group by all
having due is not null
order by all;
