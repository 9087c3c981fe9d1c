-- Whether the kept forecasts each stand in one run of rising levels and values, as nearly all files have them; and
-- whether they all have 0.1 and 0.9. It needs no sorting, and so spares most files the far slower checks.
-- Reads: codes, due_forecasts
with rows as (
    select
        hash(target, location, reference_date, horizon) as forecast, level, value,
        coalesce(forecast = lag(forecast) over (), false) as continues,
        level > lag(level) over () and value >= lag(value) over () as rises
    from (
        select target, location, reference_date, horizon, round(level, 6) as level, value from due_forecasts where skipped is null
    )
)

select
    coalesce(bool_and(value >= 0 and (rises or not continues)), true)
    and count(*) filter (not continues) = count(distinct forecast) filter (not continues)
    and (select count(*) = count(distinct code) from codes),
    count(*) filter (level in (0.1, 0.9)) = 2 * count(*) filter (not continues)
from rows;
