-- One row is a place that might expect a forecast in the round and has none, with the reason if one is known.
with forecast as (
    select location, max(reference_date) as last_round
    from recal_store.trends
    where hub = $hub and model = $model and target = $target and method = $method and reference_date <= $reference_date
    group by all
),

unforecast as (
    select location, reason
    from recal_store.unforecast
    where hub = $hub and target = $target and reference_date = $reference_date and $model = 'recal-history'
),

withdrawn as (
    select distinct location, 'withdrawn' as reason
    from recal_store.earlier_issues
    where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
)

select location, coalesce(unforecast.reason, withdrawn.reason)
from forecast
full join unforecast using (location)
full join withdrawn using (location)
where last_round is distinct from $reference_date;
