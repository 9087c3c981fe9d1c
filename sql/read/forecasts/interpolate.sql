-- Add 0.1 and 0.9 to tidy_forecasts where a kept forecast lacks them but has a level on each side: linear in the
-- normal quantile of the level. Nothing is extrapolated.
-- Reads: kept, tidy_forecasts
-- Leaves: tidy_forecasts
insert into tidy_forecasts
with normal as (
    select cast(unnest($levels) as decimal(7, 6)) as level, unnest(cast($z as double[])) as z
),

neighbours as (
    select
        target, location, reference_date, horizon, target_end_date,
        unnest([
            {
                'level': 0.1,
                'below': max(level) filter (level <= 0.1), 'low': max(value) filter (level <= 0.1),
                'above': min(level) filter (level >= 0.1), 'high': min(value) filter (level >= 0.1)
            },
            {
                'level': 0.9,
                'below': max(level) filter (level <= 0.9), 'low': max(value) filter (level <= 0.9),
                'above': min(level) filter (level >= 0.9), 'high': min(value) filter (level >= 0.9)
            }
        ], recursive := true)
    from kept
    group by target, location, reference_date, horizon, target_end_date
)

select
    target, location, reference_date, horizon, target_end_date, wanted.level,
    least(low + (high - low) * (wanted.z - lower.z) / (upper.z - lower.z), high),
    true
from neighbours
join normal as wanted using (level)
join normal as lower on lower.level = below
join normal as upper on upper.level = above
where below < above;
