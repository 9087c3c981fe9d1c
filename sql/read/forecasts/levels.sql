-- Every level that the staged forecasts have or may gain.
-- Reads: staged
select round(level, 6) from (select distinct level from staged where skipped is null) union select 0.1 union select 0.9;
