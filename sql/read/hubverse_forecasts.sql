-- Stage hubverse model output. Only quantile rows with a horizon are checked: other rows hold text or NA.
insert into staged by name
with typed as (
    select
        raw as cell,
        cast($files as integer[])[cast(file_index as integer) + 1] as file,
        cast($rounds as date[])[cast(file_index as integer) + 1] as named_round,
        plain_kind(output_type) as kind,
        trim(cast(target as varchar)) as target,
        cast(location as varchar) as location,
        try_cast(reference_date as date) as reference_date,
        try_cast(horizon as double) as weeks,
        try_cast(target_end_date as date) as target_end_date,
        try_cast(output_type_id as double) as level,
        try_cast(value as double) as value
    from raw
),

sorted as (
    select
        *,
        case when abs(weeks) <= 104 and weeks = floor(weeks) then cast(weeks as integer) end as horizon,
        case
            when kind in ('mean', 'median', 'pmf', 'cdf', 'sample', 'point') then kind || ' rows'
            when weeks is null and is_blank(cell.horizon) and is_blank(cell.target_end_date) and kind = 'quantile'
                then 'rows with no horizon'
            when regexp_matches(target, '(?i)\b(cum|cumulative|day|daily|peak)\b') then 'rows of other targets'
        end as skipped
    from typed
)

select
    file, target, location, reference_date, horizon, target_end_date, level, value, skipped,
    case
        when skipped is not null then null
        when kind is distinct from 'quantile'
            then fault('output_type is {}, which is not a hubverse output type', cell.output_type)
        when coalesce(target, '') = '' then fault('target is empty', '')
        when not plausible(reference_date)
            then fault('reference_date is {}, which is not a date from 1990 to 2099', cell.reference_date)
        when reference_date != named_round
            then fault('reference_date is {}, but the file is named for ' || named_round, cell.reference_date)
        when horizon is null then fault('horizon is {}, which is not a whole number of weeks up to 104', cell.horizon)
        else quantile_fault(
            location, cell.target_end_date, target_end_date, reference_date + 7 * horizon,
            cell.output_type_id, level, cell.value, value
        )
    end as problem
from sorted;
