-- One row is a value that an extra column takes for a target, with the first file that has it.
-- Reads: staged
with cells as (
    select target, file, first_row, unnest(extras) as cell, generate_subscripts(extras, 1) as position
    from (select target, extras, min(file) as file, min(row) as first_row from staged where skipped is null and extras is not null group by all)
)

select target, position, trim(cell), min(file) from cells where not is_blank(cell) group by all order by min(first_row);
