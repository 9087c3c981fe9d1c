-- How complete are first reports, beside the latest values?
with weeks as (
    select hub, target, location, arg_min(observation, as_of) as first, arg_max(observation, as_of) as latest
    from observation_vintages
    where observation is not null and as_of >= target_end_date
    group by hub, target, location, target_end_date
    having min(as_of) <= target_end_date + 7
)

select hub, target, location_name, round(100 * sum(first) / nullif(sum(latest), 0), 1) as percent_first_reported
from weeks
join locations using (hub, location)
group by all
order by hub, target, percent_first_reported;
