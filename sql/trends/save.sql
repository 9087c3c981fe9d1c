-- Store the trends that were found. Where reporting is interrupted, there is none.
-- Reads: found_trends, trend_rows, trend_weeks
insert into recal_store.trends
select
    $hub, $model, $target, $method, location, reference_date, horizon, forecast.target_end_date, latest.target_end_date,
    latest_reported, latest_expected, weeks_filling, case when since_week is null then chance_of_rise end, too_small = 1
from found_trends
join trend_rows as forecast using (row)
left join trend_weeks as latest on week = latest_week
left join (from interruptions where hub = $hub and target = $target) using (location, reference_date);
