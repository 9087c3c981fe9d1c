-- One row is a level of a forecast of the round, with the parts of its correction.
select
    location, horizon, target_end_date, cast(level as double) as level,
    base_value, value, members, history, d - members - history as patterns, p, i, adjustment, saturated, interpolated
from correction_parts
where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
order by location, horizon, level;
