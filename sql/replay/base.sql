-- One row is a level of a base forecast.
-- Reads: panel_forecasts, panel_levels, panel_locations, panel_rounds
select round_index, location_index, level_index, value, interpolated
from panel_forecasts
join panel_rounds using (reference_date)
join panel_locations using (location)
join panel_levels using (level);
