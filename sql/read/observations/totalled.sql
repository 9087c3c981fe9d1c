-- `filled`, with the sum of all places as the place $total. A date's sum needs every place that the target has, and
-- any that $hub had in its last four stored weeks. A vintage may hold only what has changed, so each adds its changes.
-- Reads: filled
-- Leaves: sums, totalled
create or replace temp table sums as
with recent as (
    select target, location
    from recal_store.revisions
    where hub = $hub and location != $total
    qualify target_end_date > max(target_end_date) over (partition by target) - 28
),

sizes as (
    select target, count(*) as places
    from (select target, location from filled where observation is not null union from recent)
    group by target
),

changes as (
    select
        *, observation - lag(observation, 1, 0) over vintages as change, row_number() over vintages = 1 as is_first
    from filled
    join sizes using (target)
    where observation is not null
    window vintages as (partition by target, location, target_end_date order by as_of)
)

select target, cast($total as varchar) as location, target_end_date, as_of, sum(sum(change)) over vintages as observation
from changes
group by target, target_end_date, as_of
window vintages as (partition by target, target_end_date order by as_of)
qualify sum(count(*) filter (is_first)) over vintages = max(places);

create or replace temp view totalled as from filled union all from sums;
