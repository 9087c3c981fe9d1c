-- A target whose stored observations would give way to far fewer, because one has vintages and the other has not.
-- Reads: tidy_observations
with incoming as (
    select target, count(as_of) > 0 as dated, count(distinct target_end_date) as weeks from tidy_observations group by all
),

stored as (
    select target, count(as_of) > 0 as dated, count(distinct target_end_date) as weeks
    from recal_store.observations
    where hub = $hub
    group by all
)

select target, stored.dated
from incoming
join stored using (target)
where incoming.dated != stored.dated and incoming.weeks < stored.weeks;
