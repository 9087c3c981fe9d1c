-- One row is a level to export: the model's own levels only. A hubverse hub keeps its own dates and horizons. A legacy
-- round moves from its Monday to that week's Saturday, so that target_end_date = reference_date + 7 * horizon.
with moved as (
    select
        *,
        reference_date + cast(((target_end_date - reference_date) % 7 + 7) % 7 as integer) as saturday,
        (select layout = 'legacy' from hubs where hub = $hub) as legacy
    from recalibrated_quantiles
    where
        hub = $hub and model = $model and method = $method and list_contains($targets, target)
        and reference_date = $reference_date and not interpolated
)

select
    strftime(case when legacy then saturday else reference_date end, '%Y-%m-%d') as reference_date,
    location,
    case when legacy then cast((target_end_date - saturday) // 7 as integer) else horizon end as horizon,
    target,
    strftime(target_end_date, '%Y-%m-%d') as target_end_date,
    'quantile' as output_type,
    cast(level as double) as output_type_id,
    value
from moved
order by target, location, horizon, level;
