-- One row of `single` is a place's week in a vintage that is its first or changes it: all that had been reported by
-- then. A vintage is dated $lag days after the $report_day that closes it. Reports after the last whole vintage make
-- one of their own, on $newest. The stored vintages of these weeks are worked out again, as a case may have gone, or
-- have left the place $unknown. A place that first reports later than the others has no vintage before then.
-- Reads: given, series
-- Leaves: single, vintage_rows
create or replace temp table vintage_rows as
with reports as (
    select
        target, location, week_end(target_end_date, last_day) as week, as_of + cast($lag as integer) as known,
        week_end(greatest(as_of, week), $report_day) + cast($lag as integer) as due, coalesce(sum(observation), 0) as added
    from given
    join series using (target)
    group by all
),

stored as (
    select target, location, target_end_date as week, as_of from recal_store.observations where hub = $hub and as_of <= $newest
),

places as (
    select
        target, location,
        case
            when min(due) > (select min(due) from reports) and (target, location) not in (select (target, location) from stored)
                then least(min(due), $newest)
        end as since
    from (
        select target, location, due from reports
        union all
        select target, location, as_of from stored where location = $unknown and target in (select target from series)
    )
    group by target, location
),

weeks as (
    select
        target, location, since,
        cast(unnest(generate_series(cast($first_week as date), cast($last_week as date), interval 7 day)) as date) as week
    from places
),

-- A report counts in each vintage from its own day on. The rows with null as `added` are the vintages.
steps as (
    select target, location, week, known as as_of, added from reports
    union all
    select target, location, week, greatest(week_end(week, $report_day) + cast($lag as integer), since), null from weeks
    union all
    select target, location, week, least(due, $newest), null from reports
    union all
    select *, null from stored
)

select
    target, location, week as target_end_date, as_of,
    coalesce(sum(sum(added)) over (partition by target, location, week order by as_of), 0) as observation
from steps
semi join weeks using (target, location, week)
group by target, location, week, as_of
qualify bool_or(added is null);

create or replace temp view single as from vintage_rows;
