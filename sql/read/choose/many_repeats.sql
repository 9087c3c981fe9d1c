-- True if more than a few staged rows repeat another's keys. Hashes take far less time and memory than the keys.
-- Reads: chosen
select count(*) > 1.02 * count(distinct hash(file, target, location, reference_date, target_end_date, as_of, level))
from chosen
where skipped is null;
