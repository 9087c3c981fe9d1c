-- One row is a round that the method has not issued, with its horizons.
select reference_date, list(distinct horizon) as horizons
from recal_store.forecasts
where
    hub = $hub and model = $model and target = $target and reference_date <= $through
    and reference_date not in (
        select reference_date
        from recal_store.rounds
        where hub = $hub and model = $model and target = $target and method = $method
    )
group by all
order by reference_date;
