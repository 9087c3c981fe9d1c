-- One row is one of $rounds that has no projections of the target yet.
select unnest(cast($rounds as date[])) as reference_date
except
select distinct reference_date from recal_store.projections where hub = $hub and target = $target
order by reference_date;
