-- One row is a level that the method has issued.
-- Reads: panel_levels, panel_locations, panel_rounds
select round_index, location_index, level_index, unclipped
from recal_store.issued
join panel_rounds using (reference_date)
join panel_locations using (location)
join panel_levels using (level)
where hub = $hub and model = $model and target = $target and horizon = $horizon and method = $method;
