-- One row is a kind of fault in a file. A null fault needs mending but no warning: an exact repeat, or rounding noise.
with steps as (
    select file, row, value, level = lag(level) over forecast as repeated, value - lag(value) over forecast as step
    from kept
    window forecast as (partition by target, location, reference_date, horizon order by level, row)
)

select
    case
        when repeated and step != 0 then 'a conflicting duplicate; the later row was kept'
        when step < -1e-9 * greatest(abs(value), 1) then 'quantiles cross; they were put in order'
        when value < 0 then 'a negative quantile; it is recalibrated as 0'
    end as fault,
    min(row) as first_row,
    count(*) as rows
from steps
where repeated or step < 0 or value < 0
group by file, fault
order by first_row;
