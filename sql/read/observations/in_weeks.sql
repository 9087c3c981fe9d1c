-- The vintaged rows, held to their series, with each week dated by its last day. Without vintages, what is not over
-- is skipped: it is partial, or a placeholder. One row of `series` is a `Calendar` of reading/contents/calendars.py.
-- Reads: described_series, vintaged
-- Leaves: in_weeks, series
create or replace temp table series as from described_series;

set variable today = cast($today as date);

create or replace temp view in_weeks as
with checked as (
    select
        vintaged.*,
        runs_ahead,
        case
            when daily then target_end_date
            when moves then week_end(week_end(target_end_date - 3, weekday), last_day)
            else week_end(target_end_date, last_day)
        end as day,
        case
            when skipped is not null then null
            when is_daily_share then fault('{} is a share, and daily shares cannot be summed into weeks', target)
            when isodow(target_end_date) != only_weekday then fault(
                'the date {} is not a ' || dayname(week_end(target_end_date, only_weekday)) || ', as those of the other weeks are',
                target_end_date,
                remedy := 'Correct its date, or leave the week out until it is whole'
            )
            when partly_dated and as_of is null then fault('as_of is empty, though other rows of this target have one', '')
            when target_end_date not between earliest and latest
                then fault('with the date {}, the dates span more than the limit of ' || most_years || ' years', target_end_date)
        end as found
    from vintaged
    left join series using (target)
)

select * exclude (runs_ahead, day, found) replace (
    day as target_end_date,
    found as problem,
    case
        when skipped is not null then skipped
        when found is not null then 'faulty rows'
        when runs_ahead and day >= getvariable('today') then 'values of weeks that were not over'
    end as skipped
)
from checked;
