-- One row is an earlier forecast whose week one round does not take for an outcome: too little of it is in, or its
-- reporting was interrupted.
-- Reads: panel_locations, panel_rounds
with withheld as (
    select location, reference_date, target_end_date from recal_store.nowcasts where hub = $hub and target = $target and not is_outcome
    union
    select location, reference_date, target_end_date from recal_store.interruptions where hub = $hub and target = $target
)

select later.round_index as known_to, made.round_index, location_index, cast('nan' as double) as value
from withheld
join panel_rounds as later on later.reference_date = withheld.reference_date
join panel_rounds as made on made.target_end_date = withheld.target_end_date and made.round_index < later.round_index
join panel_locations using (location)
order by all;
