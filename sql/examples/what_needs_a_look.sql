-- Which places need a look in each target's newest round, and why?
with newest as (
    select hub, model, target, method, max(reference_date) as reference_date from rounds group by all
)

select hub, model, target, method, rank, location_name, reason, latest_expected, compared_with
from signals
join newest using (hub, model, target, method, reference_date)
join locations using (hub, location)
order by hub, model, target, method, rank;
