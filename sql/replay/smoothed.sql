-- One row is the forecast of exponential smoothing for a round and location of the panel: its only member.
-- Reads: panel_locations, panel_rounds
select round_index, 0 as member_index, location_index, q1, q2, q3, q4, q5
from recal_store.smoothed_forecasts
join panel_rounds using (reference_date)
join panel_locations using (location)
where hub = $hub and target = $target and horizon = $horizon;
