-- One row is a location of the round: its latest week and nowcast, its growth, activity and signals, and what is expected.
with furthest as (
    select
        location, reference_date, target_end_date, latest_week, latest_reported as latest, latest_expected, chance_of_rise,
        trend, too_small, weeks_filling,
        arg_min_null(trend, case when target_end_date >= reference_date then horizon end) over (partition by location) as first_trend
    from trends
    where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
    qualify horizon = max(horizon) over (partition by location)
),

growing as (
    select location, chance_growing, direction, weekly_change, too_small as too_small_now, sudden_fall, after_dip,
        is_jump, forecast_median
    from (from growth where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date) as growth
    join (select hub, model, target, method, location, reference_date, is_jump, forecast_median from recal_store.growth)
        using (hub, model, target, method, location, reference_date)
),

baselines as (
    select * exclude (hub, model, target, method, reference_date)
    from recal_store.baselines
    where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
),

signalled as (
    select location, list(reason order by rank) as reasons, min(rank) as rank
    from signals
    where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
    group by location
),

last_year as (
    select location, target_end_date, observation
    from observations_as_of($reference_date)
    where hub = $hub and target = $target and target_end_date > cast($reference_date as date) - 365 and observation >= 0
),

weeks_before as (
    select location, target_end_date + 7 as latest_week, observation as week_before from last_year
),

sizes as (
    select
        location, location_name, population, is_total, is_subtotal,
        quantile_disc(observation, 0.75) as usual_size, max(target_end_date) as last_reported,
        max(observation) filter (target_end_date > cast($reference_date as date) - 56) as recent_size,
        -- An outbreak of a rare disease is too short to move the usual size.
        greatest(usual_size, median(observation) filter (target_end_date > cast($reference_date as date) - 56)) as lasting_size
    from last_year
    join (from locations where hub = $hub) using (location)
    group by all
),

-- The other places whose reports are interrupted, or stop up to a quarter before this one's, and their part in a total.
-- A place's rate counts by its share of the population, or else as one among the places.
gaps as (
    select
        own.location, list(other.location_name order by other.location_name) as places_missing,
        sum(other.usual_size * case
            when (select unit from recal_store.targets where hub = $hub and target = $target) = 'count' then 1
            else coalesce(other.population / own.population, 1 / (select count(*) - 1 from sizes where not is_subtotal))
        end) as size_missing
    from sizes as own
    join sizes as other on other.location != own.location and not other.is_subtotal
    where own.is_total and (
        own.last_reported - other.last_reported between 1 and 91
        or other.location in (select location from interruptions where hub = $hub and target = $target and reference_date = $reference_date)
    )
    group by own.location
),

medians as (
    select
        location, arg_max(target_end_date, value) as top_week, arg_max(value, horizon) < 0.9 * max(value) as falls_after_top,
        arg_max(value, horizon) >= 0.95 * max(value) as ends_highest, arg_max(value, horizon) <= 1.05 * min(value) as ends_lowest
    from recal_store.issued
    where
        hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
        and level = 0.5 and target_end_date >= reference_date
    group by location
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
        coalesce(too_small_now, false) as too_small_now, coalesce(sudden_fall, false) as sudden_fall,
        coalesce(cuts_were_raised, false) as cuts_were_raised, coalesce(is_new_high, false) as is_new_high,
        coalesce(ends_highest, false) as ends_highest, coalesce(ends_lowest, false) as ends_lowest,
        coalesce(falls_after_top, false) as falls_after_top, coalesce(is_jump, false) as is_jump,
        coalesce(after_dip, false) as after_dip, coalesce(is_rare, false) as is_rare, coalesce(quiet_weeks, 0) as quiet_weeks, coalesce(past_weeks, 0) as past_weeks,
        coalesce(season_years, 0) as season_years, coalesce(rank, 0) as rank,
        coalesce(reasons, []) as reasons, coalesce(years_left_out, []) as years_left_out
    ),
    coalesce(baselines.quiet_weeks > 0 and first_case_week is null, false) as is_quiet,
    (select 20 / multiplier from recal_store.targets where hub = $hub and target = $target) as few
from furthest
join (select location, location_name, abbreviation, population, scored, is_total, is_subtotal, figure_of from locations where hub = $hub) using (location)
left join growing using (location)
left join baselines using (location)
left join signalled using (location)
left join weeks_before using (location, latest_week)
left join (select location, usual_size, recent_size, lasting_size from sizes) using (location)
left join medians using (location)
left join gaps using (location)
left join cuts using (location)
left join paths using (location)
left join changes using (location)
left join nowcasts using (location)
left join doubted using (location)
order by location_name, location;
