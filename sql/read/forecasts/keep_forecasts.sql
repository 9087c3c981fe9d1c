-- The staged quantile rows to keep. Levels are rounded, so that 0.35000000000000003 is 0.35.
-- Reads: codes, due_forecasts
-- Leaves: kept
create or replace temp view kept as
select
    row, file, target, code as location, reference_date, horizon, target_end_date,
    cast(level as decimal(7, 6)) as level, value
from due_forecasts
join codes on spelling = due_forecasts.location
where skipped is null;
