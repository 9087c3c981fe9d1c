-- One row of tidy_observations is a week in a vintage. Days are summed into weeks, or averaged if they are rates, and
-- a week needs all the days that its source reports on, which may have come in earlier files or vintages. A figure of
-- the last seven days needs only the closing day's. The result has each daily target's whole weeks, broken weeks, days
-- left over and places, whether it has earlier days, whether its newest week is over and lacks a day, and that week.
-- Reads: kept_observations, series
-- Leaves: summed, tidy_observations
create or replace temp table summed as
with daily_rows as (
    select target, location, target_end_date, week_end(target_end_date, last_day) as week, as_of, observation
    from kept_observations
    join series using (target)
    where has_days
),

earlier as (
    select target, location, target_end_date, week_end(target_end_date, last_day) as week, null as as_of, observation
    from recal_store.days
    join series using (target)
    anti join (from daily_rows where observation is not null) using (target, location, target_end_date)
    where hub = $hub and (target, location, week) in (select (target, location, week) from daily_rows where as_of is null)
),

-- A vintage that lacks a fifth of the days known by then has only those that changed. Any other is a whole copy.
partial_vintages as (
    select target, as_of
    from (
        select *, row_number() over (partition by target, location, target_end_date order by as_of) = 1 as is_new
        from daily_rows
        where as_of is not null
    )
    group by target, as_of
    qualify count(*) < 0.8 * sum(count(*) filter (is_new)) over (partition by target order by as_of)
),

unchanged as (
    select target, location, target_end_date, week, wanted.as_of, known.observation
    from (
        from (select distinct target, location, week, as_of from daily_rows semi join partial_vintages using (target, as_of))
        join (select distinct target, location, week, target_end_date from daily_rows) using (target, location, week)
        anti join (from daily_rows where observation is not null) using (target, location, target_end_date, as_of)
    ) as wanted
    asof join (select * exclude (week) from daily_rows where observation is not null) as known
        using (target, location, target_end_date, as_of)
)

select
    target, location, week as target_end_date, as_of,
    max(observation) filter (isodow(day) = closing_day) as closing,
    round(case measure
        when '7-day-total' then closing
        when '7-day-mean' then round(7 * closing)
        when 'daily-rate' then favg(observation)
        else fsum(observation)
    end, 9) as of_week,
    count(observation) as days,
    case
        when measure like '7-day%' then closing is not null
        else count(observation) filter (list_contains(weekdays, isodow(day))) = len(weekdays)
    end as is_whole
from (from daily_rows union all from earlier union all from unchanged) as rows (target, location, day)
join series using (target)
group by target, location, week, as_of, measure, weekdays;

create or replace temp view tidy_observations as
select target, location, target_end_date, as_of, observation
from kept_observations
where target in (select target from series where not has_days)
union all
select target, location, target_end_date, as_of, of_week from summed where is_whole;

with weeks as (
    select target, location, target_end_date, bool_or(is_whole) as is_whole, max(days) as days, max(closing) as closing
    from summed
    group by all
)

select target, count(*) filter (is_whole), count(*) filter (not is_whole), cast(coalesce(sum(days) filter (not is_whole), 0) as bigint),
    count(distinct location), target in (select target from recal_store.days where hub = $hub),
    max(target_end_date) filter (not is_whole and closing is not null and target_end_date > (select min(target_end_date) from summed))
        = max(target_end_date),
    max(target_end_date)
from weeks
group by target;
