-- `single`, with each running total turned into its weeks' new cases. A total that falls to a quarter, or to a half in
-- January, has started again; but if it is back within four dates, those were slips. A lesser fall is a correction,
-- and gives a negative count. A week needs the totals that close it and the week before. Where reports come on no
-- regular days, a week's last one will do if it is six to eight days after the week before's, and there is a later one.
-- The result is the targets that are left with no week.
-- Reads: series, single
-- Leaves: differenced, increases
create or replace temp table increases as
with beside as (
    select
        *, lag(observation) over dates as before,
        max(observation) over (dates rows between 4 preceding and 1 preceding) as highest,
        max(observation) over (dates rows between 1 following and 4 following) as after,
        case
            when after is null then 2 * observation < before and month(target_end_date) != 1
            else 2 * observation < highest and after >= highest and highest >= 5
        end as is_slip
    from single
    where target in (select target from series where measure = 'running-total') and observation is not null
    window dates as (partition by target, location, as_of order by target_end_date)
),

totals as (
    select
        target, location, target_end_date as day, as_of, observation, lag(observation) over dates as before,
        lag(target_end_date) over dates as day_before, lead(target_end_date) over dates as day_after
    from beside
    where is_slip is not true
    window dates as (partition by target, location, as_of order by target_end_date)
),

falls as (
    select
        *, case when month(day) = 1 then 2 else 4 end as fall,
        fall * sum(observation) filter (before is not null) over date < sum(before) over date as all_fall
    from totals
    window date as (partition by target, as_of, day)
),

-- A small place may pass its last year's total at once, so it starts again when the others do. A larger one that does
-- not fall with them may have done that, or be a little late, so its week is unknown. Outside January, one that falls
-- at any other time has been corrected.
steps as (
    select
        *,
        (all_fall and (observation < before or before < 20))
        or (fall * observation < before and (month(day) = 1 or bool_or(all_fall) over lately)) as starts_again
    from falls
    window lately as (partition by target, as_of order by day range interval 14 days preceding)
),

weeks as (
    select
        target, location, week_end(day, last_day) as week, as_of,
        sum(case when starts_again then observation else observation - before end) as observation
    from steps
    join series using (target)
    where before is not null
    group by target, location, week, as_of, closing_day, is_irregular
    having bool_or(all_fall and not starts_again) is not true and (
        (max(day) >= week_end(week - 6, closing_day) and min(day_before) between week_end(week - 13, closing_day) and week - 7)
        or (is_irregular and max(day_after) > week and max(day) - min(day_before) between 6 and 8)
    )
)

select target, location, week as target_end_date, as_of, round(observation, 9) as observation from weeks;

create or replace temp view differenced as
from increases
union all
from single where target not in (select target from series where measure = 'running-total');

select target from series where measure = 'running-total' and target not in (select target from increases) order by 1;
