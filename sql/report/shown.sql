-- One row is what the briefs show of a hub's target: its ensemble, or else its fullest model, by pid if that is stored.
-- recal's own forecast is shown only while it is the newest.
select hub, model, target, method, max(reference_date) as reference_date
from rounds
join hubs using (hub)
where reference_date <= $day
group by hub, model, target, method, simulated
qualify row_number() over (
    partition by hub, target
    order by max(reference_date) desc, model = 'recal-history', method != 'pid', model not ilike '%ensemble%', count(*) desc, model, method
) = 1
order by simulated, hub, target;
