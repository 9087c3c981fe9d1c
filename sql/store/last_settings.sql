-- The settings of the hub's last good run that was not taken back; or, if all were, of the last.
select settings
from recal_store.runs
where hub = $hub and status != 'failed'
order by run_id in (select run_id from recal_store.changes where kind = 'undone'), started_at desc
limit 1;
