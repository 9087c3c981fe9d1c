-- Store the growth that was found. Where reporting is interrupted, there is none.
-- Reads: found_growth
insert into recal_store.growth
select
    $hub, $model, $target, $method, location, reference_date, latest_week,
    case when since_week is null then chance_growing end, case when since_week is null then weekly_change end,
    too_small, sudden_fall, after_dip, is_jump, forecast_median, forecast_limit
from (select * replace (cast(reference_date as date) as reference_date) from found_growth)
left join (from interruptions where hub = $hub and target = $target) using (location, reference_date);
