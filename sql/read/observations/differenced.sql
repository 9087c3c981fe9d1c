-- `single`, with each running total turned into its weeks' new cases. A total that falls by half or more has
-- started again, as at a new year, if it stays down or the month is January; for one date alone, it is a slip. A lesser
-- fall is a correction, and gives a negative count. A week needs the totals that close it and the week before.
-- Reads: series, single
-- Leaves: differenced, increases
create or replace temp table increases as
with beside as (
    select
        *, lag(observation) over dates as before, lead(observation) over dates as after,
        2 * observation < before and coalesce(after >= before, month(target_end_date) != 1) as is_slip
    from single
    where target in (select target from series where measure = 'running-total') and observation is not null
    window dates as (partition by target, location, as_of order by target_end_date)
),

totals as (
    select
        target, location, target_end_date as day, as_of, observation, lag(observation) over dates as before,
        lag(target_end_date) over dates as day_before
    from beside
    where is_slip is not true or (before < 5 and after is not null)
    window dates as (partition by target, location, as_of order by target_end_date)
),

steps as (
    select
        *,
        -- A small place may pass its last year's total at once, so the places that start again take the rest with them.
        2 * observation < before or 2 * sum(observation) filter (before is not null) over date < sum(before) over date as starts_again
    from totals
    window date as (partition by target, as_of, day)
),

weeks as (
    select
        target, location, week_end(day, last_day) as week, as_of,
        sum(case when starts_again then observation else observation - before end) as observation
    from steps
    join series using (target)
    where before is not null
    group by target, location, week, as_of, closing_day
    having max(day) >= week_end(week - 6, closing_day) and min(day_before) between week_end(week - 13, closing_day) and week - 7
)

select target, location, week as target_end_date, as_of, round(observation, 9) as observation from weeks;

create or replace temp view differenced as
from increases
union all
from single where target not in (select target from series where measure = 'running-total');
