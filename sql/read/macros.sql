-- What the queries of this folder share.
create or replace temp macro fault(cause, culprit, remedy := null) as
    {'cause': cause, 'culprit': cast(culprit as varchar), 'remedy': cast(remedy as varchar)};

create or replace temp macro plausible(day) as coalesce(day between date '1990-01-01' and date '2099-12-31', false);

create or replace temp macro is_blank(cell) as
    coalesce(upper(trim(cast(cell as varchar))) in ('', 'NA', 'N/A', '#N/A', 'NAN', 'NULL', 'NONE'), true);

-- For --where: 6 is 06, and case and outer spaces make no difference.
create or replace temp macro plain_value(cell) as
    coalesce(cast(try_cast(cell as double) as varchar), lower(trim(regexp_replace(cell, '[\s\p{Z}]+', ' ', 'g'))), '');

create or replace temp macro is_among(cell, choices) as
    list_contains(list_transform(choices, lambda choice: plain_value(choice)), plain_value(cell));

-- The last day of the week that holds `day`, for weeks that end on `weekday` (1 is Monday). Null leaves it as it is.
create or replace temp macro week_end(day, weekday) as
    day + coalesce(cast((cast(weekday as integer) - isodow(day) + 7) % 7 as integer), 0);

-- Nearly every cell is already plain, and comparing is far cheaper than trimming.
create or replace temp macro plain_kind(cell) as
    case when cast(cell as varchar) = 'quantile' then 'quantile' else lower(trim(cast(cell as varchar))) end;

-- The checks that every layout's quantile rows share.
create or replace temp macro quantile_fault(location, end_text, target_end_date, level_text, level, value_text, value) as
    case
        when coalesce(location, '') = '' then fault('location is empty', '')
        when not plausible(target_end_date)
            then fault('target_end_date is {}, which is not a date from 1990 to 2099', end_text)
        when not coalesce(level between 0.000001 and 0.999999, false)
            then fault('the level is {}, which is not a number strictly between 0 and 1', level_text)
        when value is null then fault('value is {}, which is not a number', value_text)
        when not abs(value) < 1e15 then fault('value is {}, which is not a finite number below 1e15', value_text)
    end;
