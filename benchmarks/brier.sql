-- One row is a target: the Brier score of chance_of_rise, over that of the base's chance of passing the first report.
with forecasts as (
    select
        hub, target, location, target_end_date, latest_week, chance_of_rise,
        chance_between(
            latest_reported,
            cast(max(level) filter (base_value <= latest_reported) as double), max(base_value) filter (base_value <= latest_reported),
            cast(min(level) filter (base_value > latest_reported) as double), min(base_value) filter (base_value > latest_reported)
        ) as base_chance
    from trends
    join recalibrated_quantiles using (hub, model, target, method, location, reference_date, horizon, target_end_date)
    where chance_of_rise is not null
    group by hub, target, location, reference_date, target_end_date, latest_week, latest_reported, chance_of_rise
),

judged as (
    select forecasts.*, cast(later.observation > earlier.observation as integer) as rose
    from forecasts
    join locations using (hub, location)
    join observations as later using (hub, target, location, target_end_date)
    join (select * rename (target_end_date as latest_week) from observations) as earlier using (hub, target, location, latest_week)
    where scored
)

select target, avg(pow(chance_of_rise - rose, 2)) / avg(pow(base_chance - rose, 2)) from judged group by all;
