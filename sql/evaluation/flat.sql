-- One row is a forecast of recal's own whose outcome was known on a date, with the flat forecast's scores on its levels.
with flat_forecasts as (
    -- Past a scale of 1 its mean is infinite, and its upper levels would make any forecast look good beside it.
    select * replace (least(scale, 1) as scale) from recal_store.flat_forecasts
),

quantiles as (
    select
        location, reference_date, horizon, latest, floor, scale, observation, 1 / multiplier as least_step, cast(level as double) as tau,
        -- The Laplace quantile: scale * log(2 tau) below the median, and its mirror image above.
        greatest((latest + floor) * pow(1 - abs(2 * tau - 1), scale * sign(0.5 - tau)) - floor, 0) as flat
    from recal_store.issued
    join flat_forecasts using (hub, target, location, reference_date, horizon)
    join recal_store.targets using (hub, target)
    join outcomes_as_of($day) using (hub, target, location, target_end_date)
    where hub = $hub and model = $model and target = $target and method = $method and not interpolated
)

select
    location, reference_date, horizon, latest, floor, scale,
    2 * avg(pinball_loss(tau, flat, observation)) as base_wis,
    2 * avg(pinball_loss(tau, ln(flat + least_step), ln(greatest(observation, 0) + least_step))) as base_log_wis
from quantiles
group by all;
