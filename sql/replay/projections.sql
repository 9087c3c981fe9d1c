-- One row is the history model's projection for a round and location of the panel.
-- Reads: panel_locations, panel_rounds
select round_index, location_index, latest_week, start, floor, bound, shape
from recal_store.projections
join panel_rounds using (reference_date)
join panel_locations using (location)
where hub = $hub and target = $target;
