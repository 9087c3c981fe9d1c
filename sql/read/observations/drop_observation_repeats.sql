-- Keep the later of duplicate rows; they are never summed. The result counts those that conflict, and gives the first.
-- Reads: kept_observations, staged
-- Leaves: repeats, staged
create or replace temp table repeats as
select
    list(row) as rows,
    max(row) as last_row,
    min(observation) != max(observation) or count(observation) % count(*) > 0 as conflicting
from kept_observations
where hash(target, location, target_end_date, as_of) in (
    select hash(target, location, target_end_date, as_of) from kept_observations group by all having count(*) > 1
)
group by target, location, target_end_date, as_of;

update staged
set skipped = 'repeated rows'
where rowid in (select row from (select unnest(rows) as row, last_row from repeats) where row != last_row);

select count(*) filter (conflicting), min(last_row) filter (conflicting) from repeats;
