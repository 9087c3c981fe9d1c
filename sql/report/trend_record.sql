-- One row is how one trend had turned out by the round. Unlike the view trend_record, it leaves out numbers that are
-- too small to tell, since no page states their trend.
select
    trend, count(*) as forecasts, avg(chance_of_rise) as mean_chance,
    avg(cast(later.observation > earlier.observation as integer)) as share_risen
from trends
join recal_store.locations using (hub, location)
join outcomes_as_of($reference_date) as later using (hub, target, location, target_end_date)
join (
    select * rename (target_end_date as latest_week) from outcomes_as_of($reference_date)
) as earlier using (hub, target, location, latest_week)
where hub = $hub and model = $model and target = $target and method = $method and reference_date <= $reference_date
    and scored and chance_of_rise is not null and not too_small
group by trend
order by mean_chance desc;
