create or replace view main.runs as
select
    run_id as run_id, hub as hub, started_at as started_at, finished_at as finished_at, status as status,
    message as message, new_rounds as new_rounds, warnings as warnings, version as version, settings as settings,
    source_commit as source_commit
from recal_store.runs
left join recal_store.commits using (run_id);

comment on view main.runs is 'One row is a run. A failed run appears once a later one has succeeded.';
