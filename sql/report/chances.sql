-- One row is a forecast's chance of ending above its location's threshold, read as the macro chance_above does.
with lines as (
    select unnest(cast($locations as varchar[])) as location, unnest(cast($thresholds as double[])) as threshold
),

sides as (
    select
        location, target_end_date, threshold,
        cast(max(level) filter (value <= threshold) as double) as low_level, max(value) filter (value <= threshold) as low,
        cast(min(level) filter (value > threshold) as double) as high_level, min(value) filter (value > threshold) as high
    from recal_store.issued
    join lines using (location)
    where
        hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
        and target_end_date >= reference_date
    group by all
)

select
    location, target_end_date, round(chance_between(threshold, low_level, low, high_level, high), 9) as chance,
    chance_in_words(chance, low, high)
from sides
order by location, target_end_date;
