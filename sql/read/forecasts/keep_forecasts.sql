-- The staged quantile rows to keep. Levels are rounded, so that 0.35000000000000003 is 0.35.
-- Reads: codes, staged
-- Leaves: kept
create or replace temp view kept as
select
    staged.rowid as row, file, target, code as location, reference_date, horizon, target_end_date,
    cast(level as decimal(7, 6)) as level, value
from staged
join codes on spelling = staged.location
where skipped is null;
