-- One row is a location: the last forecast that was made of its latest week, and what the round before said of the
-- furthest week that both rounds forecast.
with forecasts as (
    select
        location, reference_date, target_end_date, latest_week, latest_reported, trend, chance_of_rise, too_small,
        max(value) filter (level = 0.5) as median, max(value) filter (level = 0.025) as lower,
        max(value) filter (level = 0.975) as upper
    from trends
    join recal_store.issued using (hub, model, target, method, location, reference_date, horizon, target_end_date)
    where
        hub = $hub and model = $model and target = $target and method = $method
        and reference_date between cast($reference_date as date) - 35 and $reference_date and target_end_date > latest_week
    group by all
),

now as (
    select * from forecasts where reference_date = $reference_date
),

earlier as (
    select * from forecasts where reference_date < $reference_date
),

checked as (
    select earlier.location, arg_max(earlier, earlier.reference_date) as checked
    from earlier
    join now on now.location = earlier.location and now.latest_week = earlier.target_end_date
    group by all
),

changed as (
    select
        location,
        arg_max(earlier, (earlier.reference_date, target_end_date)) as before,
        arg_max(now, (earlier.reference_date, target_end_date)) as after
    from earlier
    join now using (location, target_end_date)
    group by all
)

select location, checked, before, after from checked full join changed using (location);
