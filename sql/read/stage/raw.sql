-- One row is a row of a file, under our column names.
-- Reads: cells
-- Leaves: raw
create or replace temp view raw as select *, cast(null as double[]) as quantiles from cells;
