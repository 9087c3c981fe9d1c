-- One row of `series` is an observed target. It is daily if most of its dates fall off its commonest weekday,
-- or if they are too few to tell and it was daily before.
-- Its weeks end on the stated day; or else on its own, or for daily values on the forecasts' or on Saturday.
-- Reads: staged
-- Leaves: series
create or replace temp table series as
with days as (
    select target, target_end_date, count(*) as rows, count(as_of) as dated
    from staged
    where skipped is null
    group by all
),

weekdays as (
    select target, isodow(target_end_date) as weekday, sum(rows) as rows, count(*) as dates from days group by all
),

cadence as (
    select
        target, arg_max(weekday, rows) as weekday, count(*) as weekdays,
        max(rows) < 0.5 * sum(rows) or (max(dates) = 1 and target in (select target from recal_store.days where hub = $hub)) as daily
    from weekdays
    group by target
),

forecast as (
    select target, isodow(max(target_end_date)) as forecast_day, max(reference_date) as last_round
    from recal_store.forecasts
    where hub = $hub
    group by all
)

select
    target, weekday, daily,
    coalesce(cast($week_ends as integer), case when daily then coalesce(forecast_day, 6) else weekday end) as last_day,
    sum(dated) between 1 and sum(rows) - 1 as partly_dated,
    max(target_end_date) as newest,
    (weekdays > 1 and not daily) or partly_dated or newest - min(target_end_date) > 365.25 * $years as irregular,
    -- Where the rounds lie in the future too, as in a simulation, today's date says nothing.
    sum(dated) = 0 and week_end(newest, case when not daily then last_day end) >= $today
    and coalesce(last_round <= cast($today as date) + 7, true) as runs_ahead,
    runs_ahead or (not daily and last_day != weekday) as needs_weeks_settled
from days
join cadence using (target)
left join forecast using (target)
group by target, weekday, daily, weekdays, forecast_day, last_round;

select * from series;
