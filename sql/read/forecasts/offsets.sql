-- One row is the staged rows of a file, target and round that agree on how a horizon gives a date.
-- Reads: placed
select file, target, reference_date, target_end_date - reference_date - 7 * horizon as days, count(*)
from placed
where skipped is null
group by all
order by all;
