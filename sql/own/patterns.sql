-- One row is a round of a model's target: what it forecast, from horizon 0 up.
with cells as (
    select * from recal_store.forecasts where hub = $hub and model = $model and reference_date <= $through and horizon >= 0
),

weeks as (
    select target, reference_date, list(horizon order by horizon) as horizons, list(week order by horizon) as ends
    from (select target, reference_date, horizon, min(target_end_date) as week from cells group by all)
    group by all
),

levels as (
    select target, reference_date, list(level order by level) as levels, list(interpolated order by level) as interpolated
    from (select target, reference_date, cast(level as double) as level, bool_and(interpolated) as interpolated from cells group by all)
    group by all
),

places as (
    select target, reference_date, list(location) as locations
    from (select distinct target, reference_date, location from cells)
    group by all
)

select target, reference_date, horizons, ends, levels, interpolated, locations
from weeks
join levels using (target, reference_date)
join places using (target, reference_date)
order by reference_date, target;
