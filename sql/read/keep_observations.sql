-- The staged observations that were known before $through.
create or replace temp table kept_observations as
select staged.rowid as row, target, code as location, target_end_date, as_of, value as observation
from staged
join codes on spelling = staged.location
where coalesce(coalesce(as_of, target_end_date) < cast($through as date), true);
