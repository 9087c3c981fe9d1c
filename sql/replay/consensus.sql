-- One row is what the members came to for a forecast.
-- Reads: panel_locations, panel_rounds
select round_index, location_index, s1, s2, s3, s4, s5, disagreement
from recal_store.consensus
join panel_rounds using (reference_date)
join panel_locations using (location)
where hub = $hub and model = $model and target = $target and horizon = $horizon and method = $method;
