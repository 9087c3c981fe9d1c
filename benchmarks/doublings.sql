-- One row is a scored forecast of a week after the latest, made when the latest report had doubled in three weeks.
with reports as (
    select target, location, reference_date, latest_week, lag, multiplier * arg_max(observation, known_after) as size
    from growth
    cross join unnest([0, 21]) as lags (lag)
    join recal_store.revisions using (hub, target, location)
    join recal_store.targets using (hub, target)
    where target_end_date = latest_week - lag and is_known(known_after, reference_date)
    group by target, location, reference_date, latest_week, lag, multiplier
),

doubled as (
    select target, location, reference_date, latest_week
    from reports
    group by all
    having max(size) filter (lag = 0) >= greatest(2 * max(size) filter (lag = 21), $least)
)

select target, observed > upper as is_above, observed < lower as is_below
from recalibrated_intervals
join doubled using (target, location, reference_date)
join locations using (hub, location)
where interval_level = 0.95 and target_end_date > latest_week and observed >= 0
qualify scored or not bool_or(scored) over ();
