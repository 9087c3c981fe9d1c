-- Number the rounds, locations and levels of one horizon's forecasts. The other files here index by these tables.
-- Leaves: panel_forecasts, panel_levels, panel_locations, panel_rounds
create or replace temp table panel_forecasts as
select location, reference_date, target_end_date, level, value, interpolated
from recal_store.forecasts
semi join (
    select location, reference_date
    from recal_store.features
    where hub = $hub and model = $model and target = $target and horizon = $horizon
) using (location, reference_date)
where hub = $hub and model = $model and target = $target and horizon = $horizon and reference_date <= $through;

create or replace temp table panel_rounds as
select reference_date, target_end_date, row_number() over (order by reference_date) - 1 as round_index
from (select distinct reference_date, target_end_date from panel_forecasts);

create or replace temp table panel_locations as
select location, row_number() over (order by location) - 1 as location_index
from (select distinct location from panel_forecasts);

create or replace temp table panel_levels as
select level, row_number() over (order by level) - 1 as level_index
from (select distinct level from panel_forecasts);

select
    (select coalesce(list(reference_date order by reference_date), []) from panel_rounds) as rounds,
    (select coalesce(list(target_end_date order by reference_date), []) from panel_rounds) as ends,
    (select coalesce(list(location order by location), []) from panel_locations) as locations,
    (select coalesce(list(level order by level), []) from panel_levels) as levels,
    multiplier,
    ceiling
from recal_store.targets
where hub = $hub and target = $target;
