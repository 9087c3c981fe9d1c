-- One row: the places that were in the round before the newest and are not in that, and those first seen in it.
-- For counts, weeks stand for rounds.
with seen as (
    select distinct target, location, reference_date as day
    from recal_store.forecasts
    where hub = $hub and model != 'recal-history'
    union all
    select distinct target, location, target_end_date from recal_store.revisions where hub = $hub and $counts
),

ranked as (
    select location, dense_rank() over (partition by target order by day desc) as back from seen
),

spans as (
    select location, min(back) as last_seen, max(back) as first_seen from ranked group by all
)

select list(location order by location) filter (last_seen = 2), list(location order by location) filter (first_seen = 1)
from spans;
