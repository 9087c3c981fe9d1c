-- One row is a Parquet file of plain columns: their names and types, and how many rows it has.
with shapes as (
    select
        file_name,
        list(name order by column_id) as names,
        list(duckdb_type order by column_id) as types
    from parquet_schema($paths)
    where column_id > 0
    group by all
    having bool_and(coalesce(num_children, 0) = 0)
)

select file_name, names, types, num_rows from shapes join parquet_file_metadata($paths) using (file_name);
