-- Stage hubverse model output. Only quantile rows with a horizon are checked: other rows hold text or NA.
-- $given lists the columns that the files have. Any two of the round, the horizon and the week give the third.
-- Reads: loaded, raw
-- Leaves: loaded
insert into loaded by name
with typed as (
    select
        raw as cell,
        wanted,
        extras,
        quantiles,
        cast($files as integer[])[cast(file_index as integer) + 1] as file,
        cast($rounds as date[])[cast(file_index as integer) + 1] as named_round,
        case
            when list_contains($given, 'output_type') then plain_kind(output_type)
            when is_blank(raw.level) then 'point'
            when plain_kind(raw.level) in ('mean', 'median', 'point') then plain_kind(raw.level)
            else 'quantile'
        end as kind,
        trim(cast(target as varchar)) as target,
        cast(location as varchar) as location,
        try_cast(reference_date as date) as given_round,
        try_cast(horizon as double) as weeks,
        case when abs(weeks) <= 104 and weeks = floor(weeks) then cast(weeks as integer) end as given_horizon,
        try_cast(target_end_date as date) as given_end,
        try_cast(raw.level as double) as level,
        try_cast(value as double) as value
    from raw
),

dated as (
    select
        *,
        case
            when list_contains($given, 'reference_date') then given_round
            when list_contains($given, 'horizon') and list_contains($given, 'target_end_date')
                then coalesce(
                    case when given_end - 7 * given_horizon - named_round between -14 and 6 then named_round end,
                    given_end - 7 * given_horizon
                )
            else named_round
        end as reference_date,
        week_end(
            case when list_contains($given, 'target_end_date') then given_end else reference_date + 7 * given_horizon + cast($offset as integer) end,
            $week_ends
        ) as target_end_date,
        case
            when list_contains($given, 'horizon') then given_horizon
            when plausible(target_end_date) and plausible(reference_date)
                then cast(floor((target_end_date - reference_date) / 7) as integer)
        end as horizon,
        case
            when not wanted then 'rows that were not asked for'
            when kind in ('mean', 'median', 'pmf', 'cdf', 'sample', 'point', 'estimate') then kind || ' rows'
            when weeks is null and is_blank(cell.horizon) and is_blank(cell.target_end_date) and kind = 'quantile'
                then 'rows with no horizon'
            when
                regexp_matches(target, '(?i)\b(cum|cumulative|day|daily|peak)\b')
                or list_contains(cast($not_weekly as varchar[]), target)
                then 'rows of other targets'
        end as skipped
    from typed
)

select
    file, target, location, reference_date, horizon, target_end_date, level, value, quantiles, extras, skipped,
    case
        when skipped is not null then null
        when kind is distinct from 'quantile'
            then fault('output_type is {}, which is not a hubverse output type', cell.output_type)
        when coalesce(target, '') = '' then fault('target is empty', '')
        when list_contains($given, 'reference_date') and not plausible(reference_date)
            then fault('reference_date is {}, which is not a date from 1990 to 2099', cell.reference_date)
        when list_contains($given, 'horizon') and horizon is null
            then fault(
                'horizon is {}, which is not a whole number of weeks up to 104', cell.horizon,
                remedy := 'Correct it, or go by the dates alone with {}'
            )
        when abs(target_end_date - reference_date) > 7 * 106 and plausible(target_end_date)
            then fault('target_end_date is {}, more than 104 weeks from its round', target_end_date)
        else quantile_fault(location, cell.target_end_date, target_end_date, cell.level, level, cell.value, value)
    end as problem
from dated;
