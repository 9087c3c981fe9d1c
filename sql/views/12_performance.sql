create or replace view main.performance as
with scores as (
    select
        hub, model, target, method, location, horizon, scored, simulated,
        count(*) as forecasts,
        avg(wis) as wis,
        avg(base_wis) as base_wis,
        sum(wis * levels) / nullif(sum(base_wis * levels), 0) as relative_wis,
        sum(log_wis * levels) / nullif(sum(base_log_wis * levels), 0) as relative_log_wis
    from main.forecast_scores
    group by hub, model, target, method, location, horizon, scored, simulated
),

coverage as (
    select
        hub, model, target, method, location, horizon, location_name,
        avg(cast(covered as integer)) filter (where interval_level = 0.5) as coverage_50,
        avg(cast(covered as integer)) filter (where interval_level = 0.8) as coverage_80,
        avg(cast(covered as integer)) filter (where interval_level = 0.95) as coverage_95,
        avg(cast(base_covered as integer)) filter (where interval_level = 0.5) as base_coverage_50,
        avg(cast(base_covered as integer)) filter (where interval_level = 0.8) as base_coverage_80,
        avg(cast(base_covered as integer)) filter (where interval_level = 0.95) as base_coverage_95
    from main.recalibrated_intervals
    group by hub, model, target, method, location, horizon, location_name
)

select
    hub as hub, model as model, target as target, method as method, location as location,
    location_name as location_name, horizon as horizon, scored as scored, forecasts as forecasts, wis as wis,
    base_wis as base_wis, relative_wis as relative_wis, relative_log_wis as relative_log_wis,
    coverage_50 as coverage_50, coverage_80 as coverage_80, coverage_95 as coverage_95,
    base_coverage_50 as base_coverage_50, base_coverage_80 as base_coverage_80,
    base_coverage_95 as base_coverage_95, simulated as simulated
from scores
left join coverage using (hub, model, target, method, location, horizon);

comment on view main.performance is 'One row is the whole record of a location and horizon: coverage and mean scores.';
