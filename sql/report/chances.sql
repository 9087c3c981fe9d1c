-- One row is a forecast's chance of ending above a threshold.
select location, target_end_date, chance, chance_text
from chance_above(cast($threshold as double))
where
    hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
    and list_contains($locations, location)
order by location, target_end_date;
