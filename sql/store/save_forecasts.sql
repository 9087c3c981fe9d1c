-- Replace the rounds of the files just read with tidy_forecasts, recording any that had been read before.
create or replace temp table read_files as
select
    unnest(cast($rounds as date[])) as reference_date,
    unnest(cast($paths as varchar[])) as path,
    unnest(cast($hashes as varchar[])) as sha256;

insert into recal_store.changes
select $run_id, $hub, 'forecast file rewritten', read_files.path, 'sha256 ' || old.sha256 || ' became ' || read_files.sha256
from read_files
join recal_store.files as old using (reference_date)
where hub = $hub and model = $model;

delete from recal_store.files
where hub = $hub and model = $model and reference_date in (select reference_date from read_files);

insert into recal_store.files select $hub, $model, reference_date, path, sha256 from read_files;

delete from recal_store.forecasts
where hub = $hub and model = $model and reference_date in (select reference_date from read_files);

insert into recal_store.forecasts select $hub, $model, * from tidy_forecasts;

drop table tidy_forecasts;
