-- One row, if any: the first week to which the incoming counts give under half of its stored cases, in one vintage.
-- Reads: tidy_observations
select target, target_end_date, sum(old.observation) as stored, sum(new.observation) as given
from tidy_observations as new
join recal_store.observations as old using (target, location, target_end_date)
where hub = $hub and new.as_of is not distinct from old.as_of
group by target, target_end_date, old.as_of
having stored >= 10 and given < stored / 2
order by target_end_date, stored desc
limit 1;
