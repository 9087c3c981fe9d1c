-- One row is a run of the last command that changed anything, the last first.
select step, command, run_id, of_hub, what
from recal_store.undo_steps
where command = (select arg_max(command, step) from recal_store.undo_steps)
order by step desc;
