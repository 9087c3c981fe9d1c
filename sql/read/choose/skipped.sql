-- One row is a reason why rows go no further, with their targets. Counties are the places that were given no code.
-- Reads: codes, staged
select coalesce(skipped, 'county rows (--counties keeps them)'), cast(sum(rows) as bigint), list(distinct target)
from (select skipped, location, target, count(*) as rows from staged group by all)
where skipped is not null or location not in (select spelling from codes)
group by all;
