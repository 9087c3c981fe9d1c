-- One row is a reason why rows are not kept, with their targets. Null is for counties.
select skipped, cast(sum(rows) as bigint), list(distinct target)
from (select skipped, location, target, count(*) as rows from staged group by all)
where skipped != '' or (skipped is null and location not in (select spelling from codes))
group by all;
