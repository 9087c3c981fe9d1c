-- One row is a view or macro of ours that has given way to one of the user's.
select view_name from duckdb_views() where schema_name = 'recal_views'
union
select function_name from duckdb_functions() where schema_name = 'recal_views'
order by all;
