-- One row is one of the three latest weeks of a target in a location, as known at a round.
-- Reads: panel_locations, panel_rounds
select
    round_index, location_index,
    3 * (dense_rank() over (order by target) - 1) + lag_weeks - 1 as level_index,
    observation
from lagged_observations
join panel_rounds using (reference_date)
join panel_locations using (location)
where hub = $hub and lag_weeks <= 3;
