-- Keep only what takes back the last $kept commands.
delete from recal_store.undo_steps
where command not in (select command from recal_store.undo_steps group by all order by max(step) desc limit $kept);

delete from recal_store.undo_rows where step not in (select step from recal_store.undo_steps);
