-- One row is a run that stored something. Those that were not taken back come first, then those that drew pages, then the last.
select hub, settings
from recal_store.runs
where status != 'failed'
order by run_id in (select run_id from recal_store.changes where kind = 'undone'), (settings ->> 'report') = 'false', started_at desc;
