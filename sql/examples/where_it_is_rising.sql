-- Where is the chance of a rise highest in the newest round?
select hub, model, target, method, location_name, target_end_date, round(chance_of_rise, 2) as chance, trend
from trends
join locations using (hub, location)
where not too_small
qualify (reference_date, horizon) = max((reference_date, horizon)) over (partition by hub, model, target, method)
order by hub, model, target, method, chance desc;
