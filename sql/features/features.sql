-- Compute `fresh_features` for the rounds in `due`. One row is a forecast.
--
-- To add a feature, add its column to the last select, under a comment that describes it. That is all: the table,
-- the view, the scorecaster and the report take the list from there. A name that starts with all_ marks a feature
-- that every location shares.
--
-- Everything comes from `known`, the observations as they stood at the round, and from forecasts made by then.
-- Values are on the root scale, and most features are in spreads of the forecast.
-- Reads: due
-- Leaves: fresh_features

-- Rounding hides the order in which threads added up a mean, so results do not depend on the core count.
create or replace temp macro clipped(x) as case when x is not null then round(least(greatest(x, -2.5), 2.5), 6) end;

-- Means of rounded values fall on rounding ties, so they are summed as exact decimals.
create or replace temp macro exact(x) as cast(x as decimal(9, 6));

create or replace temp table fresh_features as
with units as (
    select target, multiplier from recal_store.targets where hub = $hub
),

middles as (
    select
        location, reference_date, horizon, target_end_date,
        multiplier * greatest(coalesce(min(value) filter (level >= 0.1), max(value)), 0) as low,
        multiplier * greatest(coalesce(max(value) filter (level <= 0.9), min(value)), 0) as high,
        multiplier * greatest(
            coalesce(max(value) filter (level <= 0.5), min(value)) + coalesce(min(value) filter (level >= 0.5), max(value)),
            0
        ) / 2 as median,
        max(multiplier * greatest(value, 0)) filter (level = 0.025) as bottom,
        max(multiplier * greatest(value, 0)) filter (level = 0.25) as lower_quartile,
        max(multiplier * greatest(value, 0)) filter (level = 0.75) as upper_quartile,
        max(multiplier * greatest(value, 0)) filter (level = 0.975) as top
    from recal_store.forecasts
    join units using (target)
    where
        hub = $hub and model = $model and target = $target
        and reference_date between (select min(reference_date) - 7 * 27 from due) and (select max(reference_date) from due)
    group by location, reference_date, horizon, target_end_date, multiplier
),

-- The last week is the newest that had been reported at the round, if that is one of the last three to have ended:
-- in some hubs the data always run a week behind.
reported as (
    select reference_date, max(target_end_date) as newest_week
    from (select distinct reference_date from middles)
    join (
        select target_end_date, min(known_after) as known_after
        from recal_store.revisions
        where hub = $hub and target = $target
        group by all
    ) on is_known(known_after, reference_date) and target_end_date >= reference_date - 21
    group by all
),

-- `lead` counts weeks from the last week to the target week.
forecasts as (
    select
        *,
        cast(floor((target_end_date - coalesce(newest_week + 1, reference_date)) / 7) as integer) + 1 as lead,
        target_end_date - 7 * lead as last_week,
        root(median) as centre,
        -- The floor is a little under the spread of a Poisson count.
        greatest((root(high) - root(low)) / 2.563, 0.75 * pow(median + 3, -1 / 6)) as spread
    from middles
    left join reported using (reference_date)
),

-- A mean over all locations leaves out the $sums, unless there are only those.
now as (
    select *, not is_sum or bool_and(is_sum) over (partition by reference_date, horizon) as is_pooled
    from (select *, list_contains(cast($sums as varchar[]), location) as is_sum from forecasts)
    where reference_date in (select reference_date from due)
),

weeks as (
    select distinct reference_date, lag, last_week - 7 * cast(lag as integer) as target_end_date
    from (select distinct reference_date, last_week from now), range(12) as lags (lag)
),

-- A week that is far from complete is taken at its nowcast. The regression allows for a smaller revision itself.
known as (
    select
        target, location, reference_date, lag, target_end_date,
        multiplier * coalesce(median, arg_max(observation, coalesce(as_of, target_end_date))) as size
    from weeks
    join recal_store.revisions using (target_end_date)
    join units using (target)
    left join (
        select target, location, reference_date, target_end_date, median
        from recal_store.nowcasts
        where hub = $hub and (is_guessed or least(share, 1 / share) < 0.7)
    ) using (target, location, reference_date, target_end_date)
    anti join (
        select target, location, reference_date, target_end_date from recal_store.interruptions where hub = $hub
    ) using (target, location, reference_date, target_end_date)
    where hub = $hub and is_known(known_after, reference_date) and (target = $target or lag < 5)
    group by target, location, reference_date, lag, target_end_date, multiplier, median
    having size >= 0
),

series as (
    select
        target, location, reference_date,
        max(root(size)) filter (lag = 0) as latest,
        avg(root(size)) filter (lag < 2) as fortnight,
        avg(root(size)) filter (lag in (3, 4)) as earlier_fortnight,
        avg(root(size)) as quarter,
        max(ln(size + 10)) filter (lag = 0) - max(ln(size + 10)) filter (lag = 2) as log_growth,
        max(ln(size + 10)) filter (lag = 0) - avg(ln(size + 10)) filter (lag between 1 and 4) as log_jump
    from known
    group by target, location, reference_date
),

own as (
    select *, case when latest is not null then fortnight - earlier_fortnight end as recent_change
    from series
    where target = $target
),

others as (
    select location, reference_date, avg(log_growth) as log_growth, avg(log_jump) as log_jump
    from series
    where target != $target
    group by all
),

errors as (
    select
        known.location, known.reference_date, lead, lag,
        least(greatest((root(size) - centre) / spread, -2.5), 2.5) as error
    from known
    join forecasts as past using (location, target_end_date)
    where target = $target and past.reference_date between known.reference_date - 7 * 27 and known.reference_date
),

latest_errors as (
    select
        location, reference_date,
        avg(error) filter (lead = 1) as one_week,
        avg(error) filter (lead = 2) as two_week
    from errors
    where lag = 0
    group by all
),

mean_errors as (
    select location, reference_date, lead, avg(error) as usual_error, avg(abs(error)) as usual_size
    from errors
    group by all
),

usual_spreads as (
    select
        location, reference_date, horizon,
        avg(ln(spread)) over (
            partition by location, horizon
            order by reference_date
            range between interval 182 days preceding and interval 1 day preceding
        ) as usual_log_spread
    from forecasts
)

-- 0.8 is the mean size of a standard normal error, so a calibrated forecast scores about 0.
select
    $hub as hub, $model as model, $target as target, location, reference_date, horizon, target_end_date, spread,
    -- How far last week came in from its one-week forecast.
    clipped(one_week) as last_error,
    -- The size of last week's one-week forecast error.
    clipped(abs(one_week) - 0.8) as last_error_size,
    -- How far last week came in from its two-week forecast.
    clipped(two_week) as two_week_error,
    -- The average error of this horizon's forecasts over 12 weeks.
    clipped(usual_error) as mean_error,
    -- The typical size of this horizon's errors over 12 weeks.
    clipped(usual_size - 0.8) as mean_error_size,
    -- The change in the observations over three weeks.
    clipped(recent_change / spread) as growth,
    -- How far the forecast lies from last week's value.
    clipped((centre - latest) / spread) as forecast_growth,
    -- How far the forecast lies from the last two weeks' average.
    clipped((centre - fortnight) / spread) as forecast_vs_fortnight,
    -- How far the forecast lies from the last 12 weeks' average.
    clipped((centre - quarter) / spread / 2) as forecast_vs_quarter,
    -- The forecast's width against its usual width here.
    clipped(2 * (ln(spread) - usual_log_spread)) as spread_change,
    -- How lopsided the forecast is.
    clipped(2 * (root(high) + root(low) - 2 * centre) / spread) as skew,
    -- The two-week growth of the hub's other targets here.
    clipped(3 * others.log_growth) as other_growth,
    -- How far the hub's other targets are running ahead of this one here.
    clipped(3 * (others.log_jump - own.log_jump)) as other_lead,
    -- How confident the forecast is beside those for other locations.
    clipped(2 * (ln(centre / spread) - avg(ln(centre / spread)) filter (is_pooled) over everywhere)) as relative_sharpness,
    -- The forecast's size beside those for other locations.
    clipped((ln(median + 10) - avg(ln(median + 10)) filter (is_pooled) over everywhere) / 2) as relative_size,
    -- Last week's forecast error, averaged over all locations.
    avg(exact(clipped(one_week))) filter (is_pooled) over everywhere as all_error,
    -- The three-week change, averaged over all locations.
    avg(exact(clipped(recent_change / spread))) filter (is_pooled) over everywhere as all_growth,
    -- The forecast change from last week, averaged over all locations.
    avg(exact(clipped((centre - latest) / spread))) filter (is_pooled) over everywhere as all_forecast_growth,
    -- The growth of the hub's other targets, averaged over all locations.
    avg(exact(clipped(3 * others.log_growth))) filter (is_pooled) over everywhere as all_other_growth,
    -- The length of the forecast's upper tail, beside a normal one's.
    clipped(2 * ln((root(top) - centre + 0.01) / spread / 1.96)) as upper_tail,
    -- The length of the forecast's lower tail, beside a normal one's.
    clipped(2 * ln((centre - root(bottom) + 0.01) / spread / 1.96)) as lower_tail,
    -- The width of the forecast's middle half, beside a normal one's.
    clipped(2 * ln((root(upper_quartile) - root(lower_quartile) + 0.01) / spread / 1.35)) as middle_width
from now
left join own using (location, reference_date)
left join others using (location, reference_date)
left join latest_errors using (location, reference_date)
left join mean_errors using (location, reference_date, lead)
left join usual_spreads using (location, reference_date, horizon)
window everywhere as (partition by reference_date, horizon);
