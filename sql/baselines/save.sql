-- Store the baselines that were found, for the places that each round forecast.
-- Reads: found_baselines
insert into recal_store.baselines by name
select found.*, hub, model, target, method, cast($years as integer[]) as years_left_out
from (select * replace (cast(reference_date as date) as reference_date) from found_baselines) as found
join recal_store.growth using (location, reference_date)
where hub = $hub and model = $model and target = $target and method = $method and latest_week is not null;
