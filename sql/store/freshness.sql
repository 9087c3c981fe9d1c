-- One row is a recalibrated target, with its newest round and observations.
select hub, target, simulated, max(reference_date) as newest_round, newest_vintage, newest_week
from rounds
join targets using (hub, target)
join hubs using (hub)
where hub = coalesce($hub, hub)
group by all
order by hub, target;
