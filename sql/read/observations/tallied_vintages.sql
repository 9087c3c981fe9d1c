-- One row of `single` is a place's week in a vintage that is its first or changes it: all that had been reported by
-- then. A vintage is dated $lag days after the $report_day that closes it. Reports after the last whole vintage make
-- one of their own, on $newest. The stored vintages of these weeks are worked out again, as a case may have gone.
-- Reads: given, series
-- Leaves: single, vintage_rows
create or replace temp table vintage_rows as
with reports as (
    select
        target, location, week_end(target_end_date, last_day) as week,
        week_end(greatest(as_of, week), $report_day) + cast($lag as integer) as due, sum(observation) as added
    from given
    join series using (target)
    group by all
),

weeks as (
    select target, location, cast(unnest(generate_series(cast($first_week as date), cast($last_week as date), interval 7 day)) as date) as week
    from (select distinct target, location from reports)
),

steps as (
    select target, location, week, week_end(week, $report_day) + cast($lag as integer) as as_of, 0 as added from weeks
    union all
    select target, location, week, least(due, $newest), added from reports
    union all
    select target, location, target_end_date, as_of, 0 from recal_store.observations where hub = $hub and as_of <= $newest
)

select
    target, location, week as target_end_date, as_of,
    sum(sum(added)) over (partition by target, location, week order by as_of) as observation
from steps
semi join weeks using (target, location, week)
group by target, location, week, as_of;

create or replace temp view single as from vintage_rows;
