-- Clear what $rounds said under other thresholds and cut-points, and record them as situated under $mark.
delete from recal_store.cut_points
where hub = $hub and model = $model and target = $target and method = $method and list_contains($rounds, reference_date);

delete from recal_store.activity_chances
where hub = $hub and model = $model and target = $target and method = $method and list_contains($rounds, reference_date);

delete from recal_store.threshold_chances
where hub = $hub and model = $model and target = $target and method = $method and list_contains($rounds, reference_date);

delete from recal_store.situated
where hub = $hub and model = $model and target = $target and method = $method and list_contains($rounds, reference_date);

insert into recal_store.situated select $hub, $model, $target, $method, unnest(cast($rounds as date[])), $mark;
