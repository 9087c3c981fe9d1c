-- One row is a method's results for a model and target: all its issued rounds, those without trends, and those without growth.
with with_trends as (
    select distinct hub, model, target, method, reference_date, true as has_trends from recal_store.trends where hub = coalesce($hub, hub)
),

with_growth as (
    select distinct hub, model, target, method, reference_date, true as has_growth from recal_store.growth where hub = coalesce($hub, hub)
)

select
    hub, model, target, method, list(reference_date order by reference_date),
    coalesce(list(reference_date) filter (has_trends is null), []) as lack_trends,
    coalesce(list(reference_date) filter (has_growth is null), []) as lack_growth
from recal_store.rounds
left join with_trends using (hub, model, target, method, reference_date)
left join with_growth using (hub, model, target, method, reference_date)
where hub = coalesce($hub, hub)
group by all
having len(lack_trends) + len(lack_growth) > 0
order by all;
