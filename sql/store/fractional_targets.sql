-- One row is a target whose observations are mostly not whole numbers, with the largest of them.
select target, max(observation)
from recal_store.revisions
where hub = $hub and observation > 0
group by all
having avg(cast(observation != floor(observation) as integer)) > 0.5;
