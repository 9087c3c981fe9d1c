create or replace view main.changes as
select
    run_id as run_id, started_at as started_at, changes.hub as hub, kind as kind, subject as subject, detail as detail
from recal_store.changes
left join recal_store.runs using (run_id);

comment on view main.changes is 'One row is something that changed after it was stored, and the run that noticed.';
