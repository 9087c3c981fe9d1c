-- One row is an extra column that tells apart most of the rows which repeat another's keys with another value.
-- Reads: chosen
with repeated as (
    select list(extras) as cells
    from chosen
    where skipped is null and extras is not null
    group by file, target, location, reference_date, target_end_date, as_of, level
    having count(distinct value) > 1
),

by_column as (
    select position, list_distinct(list_transform(cells, lambda row: coalesce(row[position], ''))) as seen
    from (select cells, unnest(generate_series(1, len(cells[1]))) as position from repeated)
)

select position, list_sort(list_distinct(flatten(list(seen)))) as all_seen
from by_column
group by position
-- With many values it may be a row number or a measure, unless they recur and the rows come in more than pairs.
having
    avg(cast(len(seen) > 1 as integer)) > 0.5
    and (len(all_seen) <= 50 or (avg(len(seen)) > 2 and 5 * len(all_seen) <= sum(len(seen))))
order by len(all_seen), position;
