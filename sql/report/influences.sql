-- One row is a feature's pull on a forecast of the round, in spreads: on its median, and on its 95% width.
with weights as (
    select
        horizon, feature,
        coalesce(sum(coefficient) filter (level = 0.5), 0) as on_median,
        coalesce(sum(coefficient * sign(level - 0.5)) filter (level in (0.025, 0.975)), 0) as on_width
    from scorecaster_coefficients
    where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
    group by all
),

inputs as (
    unpivot (
        select * exclude (hub, model, target, reference_date, target_end_date, spread), cast(1 as double) as intercept
        from features
        where hub = $hub and model = $model and target = $target and reference_date = $reference_date
    )
    on columns(* exclude (location, horizon))
    into name feature value size
),

meanings as (
    select column_name as feature, arg_max(comment, schema_name) as meaning
    from duckdb_columns()
    where table_name = 'features' and schema_name in ('main', 'recal_views')
    group by all
)

select
    location, horizon, on_median * size as median, on_width * size as width,
    coalesce(meaning, 'The usual errors of such forecasts, in all locations.') as meaning
from inputs
join weights using (horizon, feature)
left join meanings using (feature)
order by location, horizon, feature;
