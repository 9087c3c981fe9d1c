-- Stage legacy forecasts. A round is the Monday on or after forecast_date, and "1 wk ahead" ends that Saturday.
-- Reads: loaded, raw
-- Leaves: loaded
insert into loaded by name
with typed as (
    select
        raw as cell,
        cast($files as integer[])[cast(file_index as integer) + 1] as file,
        wanted,
        extras,
        quantiles,
        week_end(try_cast(raw.forecast_date as date), 1) as reference_date,
        case
            when list_contains($given, 'type') then plain_kind(type)
            when is_blank(raw.level) then 'point'
            else 'quantile'
        end as kind,
        regexp_extract(
            lower(cast(target as varchar)), '^(-?\d{1,2}) wk ahead (inc .+)$', ['weeks', 'name']
        ) as parts,
        cast(location as varchar) as location,
        try_cast(forecast_date as date) as forecast_date,
        try_cast(target_end_date as date) as target_end_date,
        try_cast(raw.level as double) as level,
        try_cast(value as double) as value
    from raw
),

sorted as (
    select
        *,
        try_cast(parts.weeks as integer) as horizon,
        case
            when not wanted then 'rows that were not asked for'
            when kind in ('point', 'observed') then kind || ' rows'
            when horizon is null and regexp_matches(cast(cell.target as varchar), '(?i)(day +ahead|ahead +cum) ')
                then 'rows of other targets'
            when lower(trim(cast(cell.scenario_id as varchar))) != 'forecast' then 'scenario rows'
        end as skipped
    from typed
)

select
    file, location, reference_date, horizon, target_end_date, level, value, quantiles, extras, skipped,
    case
        when horizon is not null then parts.name
        else regexp_replace(cast(cell.target as varchar), '^-?\d+ (wk ahead )?', '')
    end as target,
    case
        when skipped is not null then null
        when kind is distinct from 'quantile' then fault('type is {}, which is neither quantile nor point', cell.type)
        when horizon is null then fault('target is {}, which does not read like "1 wk ahead inc death"', cell.target)
        when not plausible(forecast_date)
            then fault('forecast_date is {}, which is not a date from 1990 to 2099', cell.forecast_date)
        when plausible(target_end_date) and target_end_date != reference_date + 7 * horizon - 2
            then fault('target_end_date is {}, which is not the Saturday that its round and horizon give', cell.target_end_date)
        else quantile_fault(location, cell.target_end_date, target_end_date, cell.level, level, cell.value, value)
    end as problem
from sorted;
