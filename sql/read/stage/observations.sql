-- Stage a time series or a truth file. A blank or suppressed observation stays null: it gives no feedback, and is never zero.
-- Reads: loaded, raw
-- Leaves: loaded
insert into loaded by name
with typed as (
    select
        raw as cell,
        wanted,
        extras,
        cast($files as integer[])[cast(file_index as integer) + 1] as file,
        trim(cast(target as varchar)) as target,
        cast(location as varchar) as location,
        try_cast(target_end_date as date) as target_end_date,
        try_cast(as_of as date) as as_of,
        nullif(try_cast(observation as double), cast('nan' as double)) as value
    from raw
)

select
    file, target, location, target_end_date, as_of, value, extras,
    case
        when value is null and not is_blank(cell.observation) then regexp_full_match(
            lower(trim(cast(cell.observation as varchar))), '([<≤]=?|less than|under) ?\d+|[1-9] ?[-–] ?\d\d?|\*+|-+|[.–—]|s|supp?r\w*|masked'
        )
    end as suppressed,
    case when not wanted then 'rows that were not asked for' end as skipped,
    case
        when not wanted then null
        when coalesce(target, '') = '' then fault('target is empty', '')
        when coalesce(location, '') = '' then fault('location is empty', '')
        when year(target_end_date) between 1600 and 1989 then fault(
            'the date is {}, and recal reads none before 1990, when its oldest forecasting model starts',
            cell.target_end_date,
            'If that is a slip, correct it. If not, remove the rows before 1990, or move every date later by a ' ||
            'multiple of 10227 days (28 years, which keeps weekdays and seasons), if the newest then stays in the past'
        )
        when not plausible(target_end_date)
            then fault('the date is {}, which is not a date from 1990 to 2099', cell.target_end_date)
        when not plausible(as_of) and not is_blank(cell.as_of)
            then fault('as_of is {}, which is not a date from 1990 to 2099', cell.as_of)
        when not suppressed
            then fault('the observation is {}, which is not a number', cell.observation)
        when not abs(value) < 1e15
            then fault('the observation is {}, which is not a finite number below 1e15', cell.observation)
    end as problem
from typed;
