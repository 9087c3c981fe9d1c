-- One row is a week's observation, as the round knew it.
select location, target_end_date, observation
from observations_as_of($reference_date)
where hub = $hub and target = $target
order by location, target_end_date;
