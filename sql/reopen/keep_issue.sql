-- Keep a round as it was issued, and why it is being replaced.
insert into recal_store.reissues
values ($hub, $model, $target, $method, $reference_date, $run_id, cast(current_timestamp at time zone 'UTC' as timestamp), $reason);

insert into recal_store.earlier_issues
select hub, model, target, method, location, reference_date, horizon, target_end_date, level, base_value, value, $run_id
from recal_store.issued
where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date;
