-- One row is the name of a table, view or macro of the user's. One of ours that they have replaced has lost its comment.
with objects as (
    select database_name, schema_name, table_name as name, false as may_be_ours from duckdb_tables()
    union all
    select database_name, schema_name, view_name, comment is not null from duckdb_views() where not internal
    union all
    select database_name, schema_name, function_name, comment is not null from duckdb_functions() where not internal
)

select distinct lower(name)
from objects
where
    database_name = current_database() and schema_name = 'main'
    and not (may_be_ours and name in (select name from recal_store.installed));
