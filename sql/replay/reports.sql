-- One row is a value of a forecast's outcome, with the first round that could know it.
-- Reads: panel_locations, panel_rounds
with dated as (
    select later.round_index as first_round, made.round_index, location_index, observation, coalesce(as_of, known_after) as as_of
    from recal_store.revisions
    join panel_rounds as made using (target_end_date)
    join panel_locations using (location)
    asof join panel_rounds as later on is_known(known_after, later.reference_date)
    where hub = $hub and target = $target
)

-- A forecast of a week already reported (horizon -1) is still no lesson until the next round.
select greatest(first_round, round_index + 1) as known_to, round_index, location_index, arg_max(observation, as_of) as value
from dated
group by 1, 2, 3
order by 1, 2, 3;
