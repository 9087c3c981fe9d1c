-- One row is a target without vintages whose incoming weeks end before the stored ones do, and change some of them.
-- Reads: tidy_observations
with stored as (
    select target, location, target_end_date, observation as old, max(target_end_date) over (partition by target) as stored_end
    from recal_store.observations
    where hub = $hub and as_of is null and observation is not null
)

select target, max(target_end_date) as file_end, max(stored_end), count(*) filter (observation != old) as changed
from tidy_observations
left join stored using (target, location, target_end_date)
where as_of is null
group by target
having file_end < max(stored_end) and changed > 0
order by target;
