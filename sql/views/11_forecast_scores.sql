create or replace macro main.pinball_loss(level, quantile, observed) as
    (cast(observed < quantile as integer) - level) * (quantile - observed);

comment on macro main.pinball_loss is 'The loss of one quantile. WIS is twice its mean over a forecast''s levels.';

create or replace macro main.scores_as_of(day) as table
with quantiles as (
    select
        hub, model, target, method, location, reference_date, horizon, target_end_date, value, base_value,
        cast(level as double) as tau,
        observation as observed,
        1 / multiplier as least_step,
        -- An outcome below a lower bound is overprediction. The median counts half on each side.
        (1 + sign(0.5 - level)) / 2 as as_lower
    from recal_store.issued
    join recal_store.targets using (hub, target)
    join main.outcomes_as_of(day) using (hub, target, location, target_end_date)
    where not interpolated and reference_date <= cast(day as date)
),

totals as (
    select
        hub, model, target, method, location, reference_date, horizon, target_end_date, observed,
        count(*) as levels,
        2 * avg(main.pinball_loss(tau, value, observed)) as wis,
        2 * avg(as_lower * greatest(value - observed, 0)) as overprediction,
        2 * avg((1 - as_lower) * greatest(observed - value, 0)) as underprediction,
        2 * avg(main.pinball_loss(tau, ln(value + least_step), ln(greatest(observed, 0) + least_step))) as log_wis,
        2 * avg(main.pinball_loss(tau, base_value, observed)) as base_wis,
        2 * avg(as_lower * greatest(base_value - observed, 0)) as base_overprediction,
        2 * avg((1 - as_lower) * greatest(observed - base_value, 0)) as base_underprediction,
        2 * avg(
            main.pinball_loss(tau, ln(greatest(base_value, 0) + least_step), ln(greatest(observed, 0) + least_step))
        ) as base_log_wis
    from quantiles
    group by hub, model, target, method, location, reference_date, horizon, target_end_date, observed
),

parts as (
    select
        totals.*, simulated,
        scored and target_end_date >= reference_date as scored,
        wis - overprediction - underprediction as dispersion,
        base_wis - base_overprediction - base_underprediction as base_dispersion
    from totals
    join recal_store.hubs using (hub)
    join recal_store.locations using (hub, location)
)

select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, horizon as horizon, target_end_date as target_end_date, scored as scored,
    observed as observed, levels as levels, wis as wis, dispersion as dispersion, overprediction as overprediction,
    underprediction as underprediction, log_wis as log_wis, base_wis as base_wis,
    base_dispersion as base_dispersion, base_overprediction as base_overprediction,
    base_underprediction as base_underprediction, base_log_wis as base_log_wis, simulated as simulated
from parts;

comment on macro table main.scores_as_of is 'The view forecast_scores as it stood on that date.';

create or replace view main.forecast_scores as
select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, horizon as horizon, target_end_date as target_end_date, scored as scored,
    observed as observed, levels as levels, wis as wis, dispersion as dispersion, overprediction as overprediction,
    underprediction as underprediction, log_wis as log_wis, base_wis as base_wis,
    base_dispersion as base_dispersion, base_overprediction as base_overprediction,
    base_underprediction as base_underprediction, base_log_wis as base_log_wis, simulated as simulated
from main.scores_as_of('9999-01-01');

comment on view main.forecast_scores is 'One row is a forecast whose outcome is known, scored on the hub''s own levels.';
