-- One row if any observation is given twice within a vintage: how many of those conflict, and the first.
with repeats as (
    select max(row) as row, min(observation) != max(observation) or count(observation) % count(*) > 0 as conflicting
    from kept_observations
    group by target, location, target_end_date, as_of
    having count(*) > 1
)

select count(*) filter (conflicting) as conflicts, min(row) filter (conflicting) as first_row
from repeats
having count(*) > 0;
