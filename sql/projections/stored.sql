-- One row is a place's projection for one of $rounds.
select reference_date, location, latest_week, start, floor, bound, shape
from recal_store.projections
where hub = $hub and target = $target and reference_date in (select unnest(cast($rounds as date[])))
order by reference_date, location;
