-- Put off the rounds after $through. One row is then a file: its rounds, whether it has later ones, and any faults.
-- Reads: staged
-- Leaves: staged
update staged set skipped = 'rows of later rounds' where skipped is null and reference_date > $through;

select
    file,
    coalesce(list(distinct reference_date) filter (skipped is null), []),
    coalesce(bool_or(skipped = 'rows of later rounds'), false),
    coalesce(bool_or(skipped = 'faulty rows'), false)
from (select distinct file, reference_date, skipped from staged)
group by file;
