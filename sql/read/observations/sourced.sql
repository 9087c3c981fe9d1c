-- The placed rows, less those of sources that were not chosen for their target.
-- Reads: file_sources, placed
-- Leaves: chosen_files, sourced
create or replace temp table chosen_files as
select target, file, true as is_chosen
from (select unnest(cast($targets as varchar[])) as target, unnest(cast($sources as varchar[])) as source)
join file_sources using (source);

create or replace temp view sourced as
select placed.* replace (
    case when skipped is not null or is_chosen then skipped else 'rows of other sources' end as skipped
)
from placed
left join chosen_files using (target, file);
