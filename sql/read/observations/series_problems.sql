-- Mark the rows that do not fit their series.
-- Reads: series, staged
-- Leaves: staged
update staged
set problem = case
    when list_contains(cast($shares as varchar[]), staged.target)
        then fault('{} is a share, and daily shares cannot be summed into weeks', staged.target, remedy := 'Give it weekly')
    when not daily and isodow(target_end_date) != weekday
        then fault('the date {} is not a ' || dayname(week_end(newest, weekday)) || ', as those of the other weeks are', target_end_date)
    when partly_dated and as_of is null then fault('as_of is empty, though other rows of this target have one', '')
    when abs(target_end_date - middle) > 365.25 * $years / 2 and newest - oldest > 365.25 * $years
        then fault('with the date {}, the dates span more than the limit of ' || cast($years as integer) || ' years', target_end_date)
end
from (
    select series.*, middle, oldest
    from series
    join (
        select target, quantile_disc(target_end_date, 0.9) as middle, min(target_end_date) as oldest
        from staged
        where skipped is null
        group by all
    ) using (target)
) as spans
where skipped is null and staged.target = spans.target;
