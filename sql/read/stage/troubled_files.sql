-- The files in which a row breaks a rule, and a user's own that hold nothing but samples.
-- Reads: loaded
select file
from loaded
group by file
having count(problem.cause) > 0 or ($own and bool_and(skipped is not distinct from 'sample rows'))
order by file;
