-- One row of `single` is a place's value on a date, in a vintage: the later of duplicate rows, which are never summed.
-- The result counts those that conflict, and gives the first. Hashes take far less time and memory than the keys.
-- Reads: given
-- Leaves: repeats, single
create or replace temp table repeats as
select
    list(row) as rows,
    max(row) as last_row,
    min(observation) != max(observation) or count(observation) % count(*) > 0 as conflicting
from given
where hash(target, location, target_end_date, as_of) in (
    select hash(target, location, target_end_date, as_of) from given group by all having count(*) > 1
)
group by target, location, target_end_date, as_of;

create or replace temp view single as
select * exclude (row)
from given
where row not in (select row from (select unnest(rows) as row, last_row from repeats) where row != last_row);

select count(*) filter (conflicting), min(last_row) filter (conflicting) from repeats;
