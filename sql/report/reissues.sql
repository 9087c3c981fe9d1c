-- One row is a time that this round was issued again; or, while this is the newest, that a later one was withdrawn.
select reference_date, replaced_at, reason
from recal_store.reissues
where
    hub = $hub and model = $model and target = $target and method = $method
    and (reference_date = $reference_date or (reference_date > $reference_date and $reference_date >= (
        select max(reference_date) from rounds where hub = $hub and model = $model and target = $target and method = $method
    )))
qualify replaced_at = max(replaced_at) over (partition by reference_date)
order by reference_date;
