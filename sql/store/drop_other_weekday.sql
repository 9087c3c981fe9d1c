-- Make way for observations whose weeks end on another day than the stored ones: the two cannot stand together.
-- Reads: tidy_observations
create or replace temp table misdated as
select rowid as row, *
from recal_store.observations as old
where hub = $hub and isodow(target_end_date) != (select isodow(max(target_end_date)) from tidy_observations where target = old.target);

insert into recal_store.replaced_observations select $run_id, * exclude (row) from misdated;
delete from recal_store.observations where rowid in (select row from misdated);
delete from recal_store.revisions where hub = $hub and (target, target_end_date) in (select (target, target_end_date) from misdated);
delete from recal_store.downloads where hub = $hub and target in (select target from misdated);

drop table misdated;
