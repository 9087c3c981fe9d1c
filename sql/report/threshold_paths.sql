-- One row is what the round's paths say of a threshold in a location.
select location, threshold, last_week, chance_any_week, is_above, cleared_week_lower, cleared_week, cleared_week_upper
from threshold_chances
where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date;
