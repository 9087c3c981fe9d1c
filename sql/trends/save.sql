-- Store the trends that were found. Where reporting is interrupted, there is none.
-- Reads: found_trends
insert into recal_store.trends
select
    $hub, $model, $target, $method, location, reference_date, horizon, target_end_date, latest_week,
    coalesce(reported, latest_reported), coalesce(median, latest_expected), weeks_filling,
    case when since_week is null then chance_of_rise end, too_small
from (select * replace (cast(reference_date as date) as reference_date, cast(latest_week as date) as latest_week) from found_trends)
left join (
    select location, reference_date, target_end_date as latest_week, reported, median from recal_store.nowcasts where hub = $hub and target = $target
) using (location, reference_date, latest_week)
left join (from interruptions where hub = $hub and target = $target) using (location, reference_date);
