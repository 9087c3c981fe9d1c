-- Add the features of each round that has none yet. One row is a forecast.
--
-- Everything comes from `known`, the observations as they stood at the round, and from forecasts made by then.
-- Values are on the root scale of recal/methods/pid.py, and most features are in spreads of the forecast.
create or replace temp macro root(size) as 3 * cbrt(size + 3);

-- Rounding hides the order in which threads added up a mean, so results do not depend on the core count.
create or replace temp macro clipped(x) as case when x is not null then round(least(greatest(x, -2.5), 2.5), 6) end;

create or replace temp table due as
select distinct reference_date from recal_store.forecasts where hub = $hub and model = $model and target = $target
except
select distinct reference_date from recal_store.features where hub = $hub and model = $model and target = $target;

-- DuckDB 2.0.1 can fail an internal check while it works out the range of cbrt over nearly equal values.
set disabled_optimizers = 'statistics_propagation';

insert into recal_store.features by name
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
        ) / 2 as median
    from recal_store.forecasts
    join units using (target)
    where
        hub = $hub and model = $model and target = $target
        and reference_date between (select min(reference_date) - 7 * 27 from due) and (select max(reference_date) from due)
    group by location, reference_date, horizon, target_end_date, multiplier
),

-- `lead` counts weeks from the last week that had ended at the round to the target week.
forecasts as (
    select
        *,
        cast(floor((target_end_date - reference_date) / 7) as integer) + 1 as lead,
        target_end_date - 7 * lead as last_week,
        root(median) as centre,
        -- The floor is a little under the spread of a Poisson count.
        greatest((root(high) - root(low)) / 2.563, 0.75 * pow(median + 3, -1 / 6)) as spread
    from middles
),

now as (
    select * from forecasts where reference_date in (select reference_date from due)
),

weeks as (
    select distinct reference_date, lag, last_week - 7 * cast(lag as integer) as target_end_date
    from (select distinct reference_date, last_week from now), range(12) as lags (lag)
),

known as (
    select
        target, location, reference_date, lag, target_end_date,
        multiplier * arg_max(observation, coalesce(as_of, target_end_date)) as size
    from weeks
    join recal_store.revisions using (target_end_date)
    join units using (target)
    where hub = $hub and known_after < reference_date and (target = $target or lag < 5)
    group by target, location, reference_date, lag, target_end_date, multiplier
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
    select * from series where target = $target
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
        avg(error) filter (lead = 1) as last_error,
        avg(error) filter (lead = 2) as two_week_error
    from errors
    where lag = 0
    group by all
),

mean_errors as (
    select location, reference_date, lead, avg(error) as mean_error, avg(abs(error)) as mean_error_size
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
),

-- 0.8 is the mean size of a standard normal error, so a calibrated forecast scores about 0.
by_location as (
    select
        location, reference_date, horizon, target_end_date, spread,
        clipped(last_error) as last_error,
        clipped(abs(last_error) - 0.8) as last_error_size,
        clipped(two_week_error) as two_week_error,
        clipped(mean_error) as mean_error,
        clipped(mean_error_size - 0.8) as mean_error_size,
        case when latest is not null then clipped((fortnight - earlier_fortnight) / spread) end as growth,
        clipped((centre - latest) / spread) as forecast_growth,
        clipped((centre - fortnight) / spread) as forecast_vs_fortnight,
        clipped((centre - quarter) / spread / 2) as forecast_vs_quarter,
        clipped(2 * (ln(spread) - usual_log_spread)) as spread_change,
        clipped(2 * (root(high) + root(low) - 2 * centre) / spread) as skew,
        clipped(3 * others.log_growth) as other_growth,
        clipped(3 * (others.log_jump - own.log_jump)) as other_lead,
        ln(centre / spread) as log_sharpness,
        ln(median + 10) as log_size
    from now
    left join own using (location, reference_date)
    left join others using (location, reference_date)
    left join latest_errors using (location, reference_date)
    left join mean_errors using (location, reference_date, lead)
    left join usual_spreads using (location, reference_date, horizon)
)

select
    $hub as hub, $model as model, $target as target,
    * exclude (log_sharpness, log_size),
    clipped(2 * (log_sharpness - avg(log_sharpness) over everywhere)) as relative_sharpness,
    clipped((log_size - avg(log_size) over everywhere) / 2) as relative_size,
    -- Means of rounded values fall on rounding ties, so these are summed as exact decimals.
    avg(cast(last_error as decimal(9, 6))) over everywhere as all_error,
    avg(cast(growth as decimal(9, 6))) over everywhere as all_growth,
    avg(cast(forecast_growth as decimal(9, 6))) over everywhere as all_forecast_growth,
    avg(cast(other_growth as decimal(9, 6))) over everywhere as all_other_growth
from by_location
window everywhere as (partition by reference_date, horizon);

reset disabled_optimizers;
