-- One row is a forecast target of the only hub: what was read of it.
with forecast as (
    select
        target, count(distinct reference_date) as rounds, min(reference_date) as first_round,
        max(reference_date) as last_round, min(horizon) as least_horizon, max(horizon) as most_horizon,
        count(distinct level) filter (not interpolated) as levels, dayname(max(target_end_date)) as weekday
    from recal_store.forecasts
    group by all
),

places as (
    select target, list(location || coalesce(' (' || nullif(location_name, location) || ')', '') order by location) as locations
    from (select distinct target, location from recal_store.forecasts)
    left join recal_store.locations using (location)
    group by all
),

observed as (
    select
        target, count(distinct target_end_date) as weeks, min(target_end_date) as first_week,
        max(target_end_date) as last_week, count(distinct as_of) as vintages, min(as_of) as first_vintage,
        max(as_of) as last_vintage
    from recal_store.observations
    where observation is not null and coalesce(as_of >= target_end_date, true)
    group by all
),

extras as (
    select target, string_agg(', ' || name || ' = ' || value, '' order by name) as task_ids from recal_store.task_ids group by all
)

select forecast.*, locations, observed.* exclude (target), task_ids, unit, files
from forecast
join places using (target)
left join observed using (target)
left join extras using (target)
left join recal_store.targets using (target)
left join recal_store.truth using (target)
order by target;
