-- The sourced rows, with a vintage for each undated file beside $dated snapshots. Such a file is the newest of them
-- again, unless it has a later week. Then it is as long after that week as the snapshots were at most, of late.
-- Reads: file_sources, sourced
-- Leaves: latest_files, vintaged
create or replace temp table latest_files as
with files as (
    select source, target, file, max(as_of) as as_of, max(target_end_date) as newest_week
    from sourced
    join file_sources using (file)
    where skipped is null
    group by all
),

snapshots as (
    select
        source, target, max(as_of) as newest, max(newest_week) as reached,
        list_max(list(greatest(as_of - newest_week, 0) order by as_of desc)[:4]) as delay
    from files
    where list_contains(cast($dated as integer[]), file)
    group by all
)

select
    file, target, newest_week <= reached as is_repeat,
    case when not is_repeat then greatest(newest_week + cast(delay as integer), newest + 1) end as day
from files
join snapshots using (source, target)
where as_of is null;

create or replace temp view vintaged as
select sourced.* replace (coalesce(as_of, day) as as_of, coalesce(skipped, case when is_repeat then 'repeated rows' end) as skipped)
from sourced
left join latest_files using (file, target);
