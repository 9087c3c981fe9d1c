-- One row is a kind of fault in a file. A null fault needs mending but no warning: an exact repeat, or rounding noise.
-- Reads: kept
with repeats as (
    select
        *, level = lag(level) over forecast as repeated, value - lag(value) over forecast as change,
        level is distinct from lead(level) over forecast as stays
    from kept
    window forecast as (partition by target, location, reference_date, horizon order by level, row)
),

-- A row that a later one replaces crosses nothing.
steps as (
    select
        file, row, value, repeated, change,
        case when stays then value - lag(value) over (partition by target, location, reference_date, horizon, stays order by level) end as step
    from repeats
)

select
    case
        when repeated and change != 0 then 'a conflicting duplicate; the later row was kept'
        when step < -1e-9 * greatest(abs(value), 1) then 'quantiles cross; they were put in order'
        when value < 0 then 'a negative quantile; it is recalibrated as 0'
    end as fault,
    min(row) as first_row,
    count(*) as rows
from steps
where repeated or step < 0 or value < 0
group by file, fault
order by first_row;
