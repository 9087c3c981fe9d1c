-- One row is an issued forecast.
-- Reads: trend_places, trend_rows, trend_weeks
select round, place as location, coalesce(week, 0) as week
from trend_rows
join trend_places using (location)
left join trend_weeks using (target_end_date)
order by row;
