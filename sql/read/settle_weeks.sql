-- Date each week by its last day. Without vintages, skip a newest week that holds today: it is partial.
update staged
set target_end_date = week_end(target_end_date, last_day)
from series
where skipped is null and staged.target = series.target and not daily and last_day != weekday;

update staged
set skipped = 'values of weeks that were not over'
from series
where
    skipped is null and staged.target = series.target and not daily
    and as_of is null and target_end_date >= newest and target_end_date - cast($today as date) between 0 and 6;
