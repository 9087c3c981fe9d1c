-- The placed rows, less those whose dates were found to contradict the others, and the rounds after $through.
-- Reads: placed
-- Leaves: due_forecasts
set variable through = cast($through as date);
set variable contradictions = cast(
    $contradictions as struct(file integer, target varchar, reference_date date, days integer, cause varchar, remedy varchar)[]
);

create or replace temp view due_forecasts as
with checked as (
    select *, case when len(getvariable('contradictions')) > 0 and skipped is null then list_filter(
        getvariable('contradictions'),
        lambda faulty: faulty.file = file and faulty.target = target and faulty.reference_date = reference_date
            and faulty.days = target_end_date - reference_date - 7 * horizon
    )[1] end as found
    from placed
)

select * exclude (found) replace (
    case
        when skipped is not null then skipped
        when found is not null then 'faulty rows'
        when reference_date > getvariable('through') then 'rows of later rounds'
    end as skipped,
    case when found is not null then fault(found.cause, target_end_date, remedy := found.remedy) end as problem
)
from checked;
