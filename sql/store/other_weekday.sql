-- One row is a target whose incoming weeks end on another day than its stored ones: that day, and this (1 is Monday).
-- Reads: tidy_observations
with stored as (
    select target, isodow(max(target_end_date)) as before from recal_store.revisions where hub = $hub group by all
)

select target, before, isodow(max(target_end_date)) as now
from tidy_observations
join stored using (target)
group by target, before
having now != before;
