-- One row of `series` is a target. It is daily if most of its dates fall off its commonest weekday.
create or replace temp table series as
with days as (
    select target, target_end_date, count(*) as rows, count(as_of) as dated, min(rowid) as first_row
    from staged
    group by all
),

weekdays as (
    select target, dayname(target_end_date) as weekday, sum(rows) as rows, min(first_row) as first_row
    from days
    group by all
),

cadence as (
    select
        target,
        arg_max(weekday, rows) as weekday,
        max(rows) < 0.5 * sum(rows) as daily,
        case when count(*) > 1 then arg_min(first_row, rows) end as odd_row
    from weekdays
    group by all
)

select
    target, weekday, daily, odd_row,
    sum(dated) between 1 and sum(rows) - 1 as partly_dated,
    date_diff('day', min(target_end_date), max(target_end_date)) / 365.25 as years,
    arg_min(first_row, target_end_date) as oldest_row
from days
join cadence using (target)
group by all;

-- The first row that makes its series unusable, if any, and why.
select odd_row, 'this date is not a ' || weekday || ', as those of the other weeks are'
from series
where not daily and odd_row is not null
union all
select min(staged.rowid), 'as_of is empty, though other rows of this target have one'
from staged
where as_of is null and target in (select target from series where partly_dated)
having count(*) > 0
union all
select oldest_row, 'from this row on the dates span more than the limit of ' || cast($years as integer) || ' years'
from series
where years > cast($years as integer)
order by 1
limit 1;
