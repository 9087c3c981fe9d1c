-- Record what a round was issued from.
update recal_store.rounds
set inputs_digest = $members, observations_digest = $observed
where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date;
