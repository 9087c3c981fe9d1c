-- One row is a location of the round: its latest week and nowcast, its trend to the furthest week, its activity, peak and total.
with furthest as (
    select location, target_end_date, latest_week, latest_reported as latest, latest_expected, chance_of_rise, trend, too_small, weeks_filling
    from trends
    where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
    qualify horizon = max(horizon) over (partition by location)
),

cuts as (
    select location, activity, low, moderate, high, very_high, cut_points_from
    from latest_activity
    where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
),

paths as (
    select * exclude (hub, model, target, method, reference_date, latest_week), true as has_paths
    from recal_store.path_summaries
    where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
),

changes as (
    select location, target_end_date as change_week, change, chance as change_chance
    from change_chances
    where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
    qualify row_number() over (partition by location order by target_end_date desc, chance desc, change) = 1
),

nowcasts as (
    select
        location, arg_max_null(quantiles[4], target_end_date) as latest_lower, arg_max_null(quantiles[20], target_end_date) as latest_upper,
        arg_max(is_outcome, target_end_date) as is_outcome, min(target_end_date) filter (is_guessed) as guessed_from
    from recal_store.nowcasts
    where hub = $hub and target = $target and reference_date = $reference_date
    group by location
),

doubted as (
    select location, true as interrupted from interruptions where hub = $hub and target = $target and reference_date = $reference_date
)

select
    * replace (
        coalesce(has_paths, false) as has_paths, coalesce(interrupted, false) as interrupted,
        coalesce(too_small, false) as too_small, coalesce(is_outcome, true) as is_outcome,
        case when location_name = 'US' then 'United States' else location_name end as location_name
    )
from furthest
join (select location, location_name, abbreviation, population, scored from locations where hub = $hub) using (location)
left join cuts using (location)
left join paths using (location)
left join changes using (location)
left join nowcasts using (location)
left join doubted using (location)
order by location_name, location;
