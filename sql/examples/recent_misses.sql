-- Which outcomes of the latest observed week fell outside their 95% interval?
select hub, model, target, method, location_name, target_end_date, horizon, lower, upper, observed
from recalibrated_intervals
where interval_level = 0.95 and observed is not null
qualify target_end_date = max(target_end_date) over (partition by hub, model, target, method) and not covered
order by all;
