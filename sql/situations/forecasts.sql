-- One row is an issued forecast of one of $rounds. The table numbers them for situations/quantiles.sql.
-- Leaves: situated_rows
create or replace temp table situated_rows as
select
    reference_date, location, horizon, target_end_date, latest_expected,
    row_number() over (order by reference_date, location, horizon) - 1 as row
from recal_store.trends
where
    hub = $hub and model = $model and target = $target and method = $method
    and reference_date in (select unnest(cast($rounds as date[])));

select reference_date, location, horizon, target_end_date, latest_expected from situated_rows order by row;
