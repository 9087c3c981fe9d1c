-- Where is the plausible worst case highest for the population?
select hub, model, target, method, location_name, max(1e5 * upper / population) as upper_per_100k
from latest_round
join targets using (hub, target)
where interval_level = 0.95 and unit = 'count' and population is not null
group by hub, model, target, method, location_name
qualify rank() over (partition by hub, model, target, method order by upper_per_100k desc) <= 10
order by hub, model, target, method, upper_per_100k desc;
