-- One row is a day on which a target's observations first reached a later week.
with vintages as (
    select known_after, max(target_end_date) as newest_week
    from recal_store.revisions
    where hub = $hub and target = $target and observation >= 0
    group by all
)

select known_after, newest_week
from vintages
qualify coalesce(newest_week > max(newest_week) over (order by known_after rows between unbounded preceding and 1 preceding), true)
order by known_after;
