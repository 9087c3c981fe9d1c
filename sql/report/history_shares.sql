-- One row is a horizon of the round, with the history model's share of it.
select horizon, share
from history_shares
where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date;
