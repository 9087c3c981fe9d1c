create or replace view main.run_inputs as
select run_id as run_id, path as path, sha256 as sha256 from recal_store.run_inputs;

comment on view main.run_inputs is 'One row is a data file as a run saw it.';
