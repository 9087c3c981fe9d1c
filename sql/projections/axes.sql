-- One row: the places and weeks of a target's observations, and whether it is a share.
select
    list_sort(list(distinct location)) as locations, min(target_end_date) as first_week,
    max(target_end_date) as last_week, bool_or(ceiling is not null) as is_share
from recal_store.revisions
join recal_store.targets using (hub, target)
where hub = $hub and target = $target;
