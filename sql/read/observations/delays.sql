-- One row is the cases of one date that were reported on one date.
-- Reads: given
select target_end_date as event, as_of as report, count(*) as rows, coalesce(sum(observation), 0) as cases
from given
group by all;
