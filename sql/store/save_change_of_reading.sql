-- Record a change in how a hub is read, with the rounds that it affects.
insert into recal_store.changes
select $run_id, $hub, $kind, $subject, coalesce('the rounds after ' || max(reference_date), 'every round')
from recal_store.rounds
where hub = $hub;
