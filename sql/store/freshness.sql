-- One row is a recalibrated target, with its newest round and observations. A stand-in does not make a hub current.
select
    hub, target, simulated,
    coalesce(max(reference_date) filter (model != 'recal-history'), max(reference_date)) as newest_round,
    max(reference_date) > newest_round as stood_in,
    newest_vintage, newest_week
from rounds
join targets using (hub, target)
join hubs using (hub)
where hub = coalesce($hub, hub)
group by all
order by hub, target;
