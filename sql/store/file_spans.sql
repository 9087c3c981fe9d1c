-- One row is a target without vintages: its incoming weeks, the newest stored one, and how many stored values change.
-- Reads: tidy_observations
with stored as (
    select target, location, target_end_date, observation as old
    from recal_store.observations
    where hub = $hub and as_of is null and observation is not null
),

stored_ends as (
    select target, max(target_end_date) as stored_end from stored group by target
)

select
    target, min(target_end_date) filter (observation is not null) as first_week,
    max(target_end_date) as last_week, -- even if it is blank: an older download would have no row for it
    stored_end, count(*) filter (observation != old) as changed
from tidy_observations
left join stored using (target, location, target_end_date)
left join stored_ends using (target)
where as_of is null
group by target, stored_end
having first_week is not null
order by target;
