-- One row is a level to export: the model's own levels only. A legacy round moves from its Monday to that
-- week's Saturday, so that target_end_date = reference_date + 7 * horizon, as the hubverse requires.
with moved as (
    select *, reference_date + cast(((target_end_date - reference_date) % 7 + 7) % 7 as integer) as round_date
    from recalibrated_quantiles
    where
        hub = $hub and model = $model and method = $method and list_contains($targets, target)
        and reference_date = $reference_date and not interpolated
)

select
    strftime(round_date, '%Y-%m-%d') as reference_date,
    location,
    cast((target_end_date - round_date) // 7 as integer) as horizon,
    target,
    strftime(target_end_date, '%Y-%m-%d') as target_end_date,
    'quantile' as output_type,
    cast(level as double) as output_type_id,
    value
from moved
order by target, location, horizon, level;
