create or replace view main.left_out as
select
    hub as hub, path as path, place as place, reason as reason, "rows" as row_count, model as model, target as target,
    reference_date as reference_date, target_end_date as target_end_date, run_id as run_id
from recal_store.left_out;

comment on view main.left_out is 'One row is a hub''s file, or some of its rows, that could not be used, and why.';
comment on column main.left_out.model is 'The model whose file it is. Null for observations and the hub''s other files.';
comment on column main.left_out.target_end_date is 'The latest week among the rows, where it is known.';
