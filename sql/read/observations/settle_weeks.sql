-- Date each week by its last day. Without vintages, skip what is not over: it is partial, or a placeholder.
-- Reads: series, staged
-- Leaves: staged
update staged
set target_end_date = week_end(target_end_date, last_day)
from series
where skipped is null and staged.target = series.target and not daily and last_day != weekday;

update staged
set skipped = 'values of weeks that were not over'
from series
where skipped is null and staged.target = series.target and runs_ahead and target_end_date >= $today;
