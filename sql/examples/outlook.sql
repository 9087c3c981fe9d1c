-- What is expected in each location at the furthest horizon?
select hub, model, target, method, location_name, target_end_date, lower, median, upper
from latest_round
where interval_level = 0.95
qualify horizon = max(horizon) over (partition by hub, model, target, method)
order by hub, model, target, method, median desc;
