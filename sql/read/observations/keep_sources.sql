-- Skip the rows of the sources that were not chosen for their target.
-- Reads: file_sources, staged
-- Leaves: staged
update staged
set skipped = 'rows of other sources'
where skipped is null and not exists (
    select 1
    from (select unnest(cast($targets as varchar[])) as target, unnest(cast($sources as varchar[])) as source) as chosen
    join file_sources using (source)
    where chosen.target = staged.target and file_sources.file = staged.file
);
