-- One row is a week's first report or a revision of it, brought to the size of a count, in the order in which they
-- became known. It covers every target of the hub, in the places and on the weeks of $target.
with own as (
    select location, target_end_date from recal_store.revisions where hub = $hub and target = $target
),

places as (
    select location, row_number() over (order by location) - 1 as place from (select distinct location from own)
),

span as (
    select min(target_end_date) as first_week, max(target_end_date) as last_week from own
)

select
    dense_rank() over (order by target != $target, target) - 1 as companion,
    known_after,
    (target_end_date - first_week) // 7 as week,
    place,
    observation * multiplier as value
from recal_store.revisions
join recal_store.targets using (hub, target)
join places using (location)
join span on target_end_date between first_week and last_week and (target_end_date - first_week) % 7 = 0
where hub = $hub and ($companions or target = $target)
order by known_after, as_of;
