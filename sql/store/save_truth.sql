-- Record where a target's observations come from.
delete from recal_store.truth where hub = $hub and target = $target;
insert into recal_store.truth values ($hub, $target, $sources, $files);
