-- One row is a reason why rows of the step $rows go no further, with their targets. Counties are the places that were given no code.
-- Reads: codes
select coalesce(skipped, 'county rows (--counties keeps them)'), cast(sum(rows) as bigint), list(distinct target)
from (select skipped, location, target, count(*) as rows from query_table($rows) group by all)
where skipped is not null or location not in (select spelling from codes)
group by all;
