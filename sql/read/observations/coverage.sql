-- One row is a source's offer for a target: its locations, how many forecast weeks it has a value for, whether it
-- has vintages, and how far it typically lies from the forecasts. A week of daily values needs all seven.
-- Reads: codes, file_sources, placed
with wanted as (
    select target, location, target_end_date, arg_min(value, (abs(level - 0.5), target_end_date - reference_date)) as middle
    from recal_store.forecasts
    where hub = $hub and model != 'recal-history'
    group by all
),

days as (
    select source, target, code as location, target_end_date as day, arg_max(value, file) as value, count(as_of) > 0 as dated
    from placed
    join file_sources using (file)
    join codes on spelling = placed.location
    where skipped is null and value is not null
    group by all
),

sources as (
    select
        source, target, list(distinct location) as locations, bool_or(dated) as dated,
        case when count(distinct isodow(day)) > 3 then 7 else 1 end as days_a_week
    from days
    group by all
),

weeks as (
    select source, target, location, week_end(day, weekday) as target_end_date, sum(value) as value, count(*) as days
    from days
    join (select target, mode(isodow(target_end_date)) as weekday from wanted group by all) using (target)
    group by all
),

met as (
    select source, target, count(*) as covered, median(case when value > 0 and middle > 0 then abs(ln(value / middle)) end) as distance
    from weeks
    join wanted using (target, location, target_end_date)
    join sources using (source, target)
    where days >= days_a_week
    group by all
)

select target, source, locations, coalesce(covered, 0), dated, coalesce(distance, 0)
from sources
left join met using (source, target)
order by target, source;
