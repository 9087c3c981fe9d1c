-- One row is a location and round: its nearest forecast over what was observed in the four weeks to then.
-- The ratio is 1 if the forecast lies within their range, and leaves room for the noise of small counts.
-- Reads: observed
with nearest as (
    select
        location, reference_date, min(target_end_date) as week,
        greatest(arg_min(value, (target_end_date, abs(level - 0.5))), 0) as centre
    from recal_store.forecasts
    where hub = $hub and model = $model and target = $target and reference_date <= $through
    group by all
),

ranges as (
    select
        location, reference_date, centre, min(observation) as low, max(observation) as high,
        arg_max(observation, target_end_date) filter (observation > 0) as latest
    from (select *, unnest([week, week - 7, week - 14, week - 21]) as target_end_date from nearest)
    join observed using (location, target_end_date)
    group by all
    having high > 0 and is_known(min(known_after), reference_date)  -- a forecast made with no recent data may be anywhere
)

select
    location, reference_date,
    greatest(centre / (high + getvariable('noise')), 1) * least(case when low > 0 then (centre + getvariable('noise')) / low end, 1) as ratio,
    centre / latest as plain_ratio
from ranges
order by location, reference_date;
