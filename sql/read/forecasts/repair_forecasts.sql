-- Keep the later of duplicate rows, then sort each forecast's values along its levels.
-- Reads: kept
-- Leaves: kept, repaired
create or replace temp table repaired as
with single as (
    select target, location, reference_date, horizon, target_end_date, level, arg_max(value, row) as value
    from kept
    group by all
)

select
    target, location, reference_date, horizon, target_end_date,
    unnest(list_sort(list(level))) as level,
    unnest(list_sort(list(value))) as value
from single
group by target, location, reference_date, horizon, target_end_date;

create or replace temp view kept as select * from repaired;
