-- One row is a place's week as it now stands, in the size of a count. A share, or a target with vintages, has none.
select
    location, target_end_date, any_value(unit = 'count') as is_count,
    arg_max(observation, coalesce(as_of, known_after)) * any_value(multiplier) as size
from recal_store.revisions
join recal_store.targets using (hub, target)
semi join recal_store.downloads using (hub, target)
where hub = $hub and target = $target and ceiling is null
group by all;
