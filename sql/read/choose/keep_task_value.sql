-- Skip a target's rows that are for another value of a task id than the forecasts are.
-- Reads: staged
-- Leaves: staged
update staged
set skipped = $reason
where
    skipped is null and target = $target and not is_blank(extras[$position])
    and plain_value(extras[$position]) != plain_value($value);
