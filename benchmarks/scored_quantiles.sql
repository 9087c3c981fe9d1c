-- One row is one of the hub's own levels of a forecast that counts in totals.
select cast(level as double) as level, base_value, value
from recalibrated_quantiles
join locations using (hub, location)
semi join observations using (hub, target, location, target_end_date)
where scored and target_end_date >= reference_date and not interpolated
order by location, reference_date, horizon, level;
