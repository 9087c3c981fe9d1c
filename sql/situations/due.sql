-- One row is a method's results for a model and target: the mark of its thresholds, cut-points and years left out,
-- its issued rounds that were not situated under that mark, and those of them that never were.
with marks as (
    select unnest(cast($targets as varchar[])) as target, unnest(cast($marks as varchar[])) as wanted
)

select
    hub, model, target, method, coalesce(wanted, '') || $years as wanted_mark, list(reference_date order by reference_date),
    coalesce(list(reference_date) filter (mark is null), [])
from recal_store.rounds
left join recal_store.situated using (hub, model, target, method, reference_date)
left join marks using (target)
where hub = coalesce($hub, hub) and mark is distinct from (coalesce(wanted, '') || $years)
group by all
order by all;
