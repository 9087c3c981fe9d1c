-- Add the kept rows to tidy_forecasts.
-- Reads: kept, tidy_forecasts
-- Leaves: tidy_forecasts
insert into tidy_forecasts
select target, location, reference_date, horizon, target_end_date, level, value, false from kept;
