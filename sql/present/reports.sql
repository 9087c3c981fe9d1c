-- One row is a week's first report or a revision of it, brought to the size of a count, in the order in which they
-- became known. Places are numbered among all the hub's.
with places as (
    select location, row_number() over (order by location) - 1 as place from recal_store.locations where hub = $hub
)

select known_after, target_end_date, place, observation * multiplier as value
from recal_store.revisions
join recal_store.targets using (hub, target)
join places using (location)
where hub = $hub and target = $target
order by known_after, as_of nulls first, target_end_date desc, place;
