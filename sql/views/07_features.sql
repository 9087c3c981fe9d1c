create or replace view features as
select
    hub as hub, model as model, target as target, location as location, reference_date as reference_date,
    horizon as horizon, target_end_date as target_end_date, spread as spread, last_error as last_error,
    last_error_size as last_error_size, two_week_error as two_week_error, mean_error as mean_error,
    mean_error_size as mean_error_size, growth as growth, forecast_growth as forecast_growth,
    forecast_vs_fortnight as forecast_vs_fortnight, forecast_vs_quarter as forecast_vs_quarter,
    spread_change as spread_change, skew as skew, other_growth as other_growth, other_lead as other_lead,
    relative_sharpness as relative_sharpness, relative_size as relative_size, all_error as all_error,
    all_growth as all_growth, all_forecast_growth as all_forecast_growth, all_other_growth as all_other_growth
from recal_store.features;

comment on view features is
    'One row is what the scorecaster knew about a forecast at its round. Most are in spreads, within 2.5; null is unknown.';
