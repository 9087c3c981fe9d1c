-- Record that a run was taken back.
delete from recal_store.undo_rows where step = $step;
delete from recal_store.undo_steps where step = $step;

insert into recal_store.changes values ($run_id, $hub, 'undone', $what, 'it was taken back by recal undo');
