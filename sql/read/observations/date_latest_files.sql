-- An undated file beside dated snapshots is the newest of them again, unless it has a later week. Then it is a
-- vintage of its own, as long after that week as the snapshots were at most, of late.
-- Reads: file_sources, staged
-- Leaves: latest_files, staged
create or replace temp table latest_files as
with files as (
    select source, target, file, max(as_of) as as_of, max(target_end_date) as newest_week
    from staged
    join file_sources using (file)
    where skipped is null
    group by all
),

snapshots as (
    select
        source, target, max(as_of) as newest, max(newest_week) as reached,
        list_max(list(greatest(as_of - newest_week, 0) order by as_of desc)[:4]) as delay
    from files
    where list_contains($dated, file)
    group by all
)

select file, target, case when newest_week > reached then greatest(newest_week + cast(delay as integer), newest + 1) end as day
from files
join snapshots using (source, target)
where as_of is null;

update staged
set as_of = day, skipped = case when day is null then 'repeated rows' end
from latest_files
where skipped is null and staged.file = latest_files.file and staged.target = latest_files.target;
