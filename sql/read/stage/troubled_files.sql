-- The files in which a row breaks a rule, and a user's own that hold nothing but samples.
-- Reads: staged
select file
from staged
group by file
having count(problem.cause) > 0 or ($own and bool_and(skipped is not distinct from 'sample rows'))
order by file;
