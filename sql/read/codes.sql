-- One row is a spelling of a location whose rows are kept. The result counts the other rows, by reason.
create or replace temp table codes as
select unnest(cast($spellings as varchar[])) as spelling, unnest(cast($codes as varchar[])) as code;

select coalesce(skipped, 'county rows'), cast(sum(rows) as bigint)
from (select skipped, location, count(*) as rows from staged group by all)
where skipped is not null or location not in (select spelling from codes)
group by all;
