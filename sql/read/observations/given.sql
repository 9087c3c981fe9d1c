-- One row is a row that is kept, under its place's code. The steps that follow read it many times.
-- Reads: codes, in_weeks
-- Leaves: given
create or replace temp table given as
select row, target, code as location, target_end_date, as_of, value as observation
from in_weeks
join codes on spelling = in_weeks.location
where skipped is null;
