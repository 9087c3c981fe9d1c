-- One row is a whole forecast, with `quantiles` at the scorecaster's five levels: all that is kept of a member.
-- A level that it lacks is interpolated if there is one on each side. It is checked as a row at the median would be,
-- with a null level or value if any of its rows has a bad one.
-- Reads: cells
-- Leaves: raw

-- Within 1% of the normal quantile (Tukey's lambda distribution).
create or replace temp macro nearly_normal(level) as 4.91 * (pow(level, 0.14) - pow(1 - level, 0.14));

create or replace temp macro between_levels(wanted, below, low, above, high) as
    case
        when below < above
            then low + (high - low) * (nearly_normal(wanted) - nearly_normal(below)) / (nearly_normal(above) - nearly_normal(below))
        when low = high and below = above then low  -- otherwise the rows cross, or repeat with other values
    end;

create or replace temp macro at_level(wanted, level, value) as between_levels(
    wanted,
    max(case when level <= wanted then level end), max(case when level <= wanted then value end),
    min(case when level >= wanted then level end), min(case when level >= wanted then value end)
);

create or replace temp view raw as
with numbers as (
    select * exclude (level, value), round(try_cast(level as double), 6) as p, try_cast(value as double) as size
    from cells
    where p is not null or not is_blank(level)  -- point forecasts have none
)

select
    * exclude (p, size),
    case when count(p) = count(*) and min(p) > 0 and max(p) < 1 then 0.5 end as level,
    case when count(size) = count(*) then max(abs(size)) end as value,
    [
        at_level(0.025, p, size), at_level(0.25, p, size), at_level(0.5, p, size), at_level(0.75, p, size),
        at_level(0.975, p, size)
    ] as quantiles
from numbers
group by all;
