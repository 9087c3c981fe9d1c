-- One row is a week's observation of the last three years, as the round knew it.
select location, target_end_date, observation
from observations_as_of($reference_date)
where hub = $hub and target = $target and target_end_date > cast($reference_date as date) - 7 * 160
order by location, target_end_date;
