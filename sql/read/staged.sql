-- One row is a row of a forecast or observation file. `skipped` says why recal does not handle it;
-- `problem` says what is wrong with it, with {} standing for `culprit`, the text at fault.
create or replace temp table staged (
    file integer,
    target varchar,
    location varchar,
    reference_date date,
    horizon integer,
    target_end_date date,
    as_of date,
    level double,
    value double,
    skipped varchar,
    problem struct(cause varchar, culprit varchar)
);

create or replace temp macro fault(cause, culprit) as {'cause': cause, 'culprit': cast(culprit as varchar)};

create or replace temp macro plausible(day) as coalesce(day between date '1990-01-01' and date '2099-12-31', false);

create or replace temp macro is_blank(cell) as
    coalesce(upper(trim(cast(cell as varchar))) in ('', 'NA', 'N/A', '#N/A', 'NAN', 'NULL', 'NONE'), true);

-- Nearly every cell is already plain, and comparing is far cheaper than trimming.
create or replace temp macro plain_kind(cell) as
    case when cast(cell as varchar) = 'quantile' then 'quantile' else lower(trim(cast(cell as varchar))) end;

-- The checks that every layout's quantile rows share.
create or replace temp macro quantile_fault(
    location, end_text, target_end_date, expected_end, level_text, level, value_text, value
) as
    case
        when coalesce(location, '') = '' then fault('location is empty', '')
        when not plausible(target_end_date)
            then fault('target_end_date is {}, which is not a date from 1990 to 2099', end_text)
        when target_end_date != expected_end
            then fault('target_end_date is {}, but its round and horizon give ' || expected_end, end_text)
        when not coalesce(level between 0.000001 and 0.999999, false)
            then fault('the level is {}, which is not a number strictly between 0 and 1', level_text)
        when value is null then fault('value is {}, which is not a number', value_text)
        when not abs(value) < 1e15 then fault('value is {}, which is not a finite number below 1e15', value_text)
    end;
