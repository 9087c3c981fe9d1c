-- One row is a kind of problem that the step $rows found in a file, with its first row and how many have it.
select
    file,
    problem.cause,
    min(row) as first_row,
    arg_min(problem.culprit, row) as culprit,
    arg_min(problem.remedy, row) as remedy,
    count(*) as rows,
    case when count(distinct target) = 1 then min(target) end as target,
    max(reference_date) filter (plausible(reference_date)) as reference_date,
    max(target_end_date) filter (plausible(target_end_date)) as target_end_date
from query_table($rows)
where problem.cause is not null
group by all
order by file, first_row;
