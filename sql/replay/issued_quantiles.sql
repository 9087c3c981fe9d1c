-- One row is a forecast that a method has issued, for one of $rounds, with its levels and their values.
select
    reference_date, location, horizon, target_end_date,
    list(cast(level as double) order by level) as levels, list(value order by level) as sizes
from recal_store.issued
where
    hub = $hub and model = $model and target = $target and method = $method
    and reference_date in (select unnest(cast($rounds as date[])))
group by all
order by reference_date, location, horizon;
