-- Number one series' issued forecasts, and their rounds, locations and weeks. The other files here index by these.
-- Leaves: trend_places, trend_rows, trend_weeks
create or replace temp table trend_rows as
select
    *,
    row_number() over (order by reference_date, location, horizon) - 1 as row,
    dense_rank() over (order by reference_date) - 1 as round
from (
    select distinct reference_date, location, horizon, target_end_date
    from recal_store.issued
    where hub = $hub and model = $model and target = $target and method = $method
);

create or replace temp table trend_places as
select location, row_number() over (order by location) - 1 as place from (select distinct location from trend_rows);

create or replace temp table trend_weeks as
select cast(day as date) as target_end_date, row_number() over (order by day) - 1 as week
from (select unnest(generate_series(min(target_end_date) - 7 * 12, max(target_end_date), interval 7 days)) as day from trend_rows);

select
    (select list_sort(list(distinct reference_date)) from trend_rows) as rounds,
    (select list(target_end_date order by week) from trend_weeks) as weeks,
    (select count(*) from trend_places) as places,
    multiplier,
    unit = 'count' as whole
from recal_store.targets
where hub = $hub and target = $target;
