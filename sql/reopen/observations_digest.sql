-- One value: a digest of all that a round knows of a hub's observations. Each target informs the others' forecasts.
select cast(coalesce(sum(hash(target, location, target_end_date, observation)), 0) as varchar)
from observations_as_of($reference_date)
where hub = $hub;
