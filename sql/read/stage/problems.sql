-- One row is a kind of problem in a file, with its first row and how many have it.
-- Reads: staged
with found as (
    select
        file,
        problem.cause,
        min(rowid) as first_row,
        arg_min(problem.culprit, rowid) as culprit,
        arg_min(problem.remedy, rowid) as remedy,
        count(*) as rows,
        case when count(distinct target) = 1 then min(target) end as target,
        max(reference_date) filter (plausible(reference_date)) as reference_date,
        max(target_end_date) filter (plausible(target_end_date)) as target_end_date
    from staged
    where problem.cause is not null
    group by all
),

starts as (
    select file, min(rowid) as start from staged where file in (select file from found) group by all
)

select *, first_row - start as record from found join starts using (file) order by file, first_row;
