-- One row is a forecast's features.
-- Reads: panel_locations, panel_rounds
select round_index, location_index, features.* exclude (hub, model, target, location, reference_date, target_end_date)
from recal_store.features
join panel_rounds using (reference_date)
join panel_locations using (location)
where hub = $hub and model = $model and target = $target and horizon = $horizon;
