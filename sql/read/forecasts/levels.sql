-- Every level that the staged forecasts have or may gain.
-- Reads: due_forecasts
select round(level, 6) from (select distinct level from due_forecasts where skipped is null) union select 0.1 union select 0.9;
