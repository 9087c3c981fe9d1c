-- Make way for another source of a target's observations: two are never spliced.
insert into recal_store.replaced_observations select $run_id, * from recal_store.observations where hub = $hub and target = $target;
insert into recal_store.changes values ($run_id, $hub, 'source of observations changed', $target, 'now ' || $files);
delete from recal_store.observations where hub = $hub and target = $target;
delete from recal_store.downloads where hub = $hub and target = $target;
delete from recal_store.revisions where hub = $hub and target = $target;
