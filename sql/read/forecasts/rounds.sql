-- One row is a file: its rounds, whether it has later ones, and any faults.
-- Reads: due_forecasts
select
    file,
    coalesce(list(distinct reference_date) filter (skipped is null), []),
    coalesce(bool_or(skipped = 'rows of later rounds'), false),
    coalesce(bool_or(skipped = 'faulty rows'), false)
from (select distinct file, reference_date, skipped from due_forecasts)
group by file;
