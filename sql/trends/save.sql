-- Store the trends that were found.
insert into recal_store.trends
select
    $hub, $model, $target, $method, location, reference_date, horizon, forecast.target_end_date, latest.target_end_date,
    latest_reported, latest_expected, weeks_filling, chance_of_rise, too_small = 1
from found_trends
join trend_rows as forecast using (row)
left join trend_weeks as latest on week = latest_week;
