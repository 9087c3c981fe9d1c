-- Store tidy_forecasts. A hub's file replaces its rounds of each target that it has; a user's own, just those
-- forecasts. The result counts the rounds that had been stored, and those of them that have changed.
-- Reads: tidy_forecasts
-- Leaves: again, before, blank_levels, only_file, read_files, rewritten
create or replace temp table read_files as
select
    unnest(cast($rounds as date[])) as reference_date,
    unnest(cast($paths as varchar[])) as path,
    unnest(cast($hashes as varchar[])) as sha256;

create or replace temp table again as
select distinct target, reference_date
from recal_store.forecasts
semi join tidy_forecasts using (target, reference_date)
where hub = $hub and model = $model;

create or replace temp macro digests(own_hub, own_model) as table
select target, reference_date, sum(hash(location, target_end_date, level, value)) as digest
from recal_store.forecasts
semi join again using (target, reference_date)
where hub = own_hub and model = own_model
group by all;

create or replace temp table before as from digests($hub, $model);

-- A level that a resent forecast leaves blank stays, unless the new levels would cross it.
create or replace temp table blank_levels as
select old.* exclude (hub, model)
from recal_store.forecasts as old
join tidy_forecasts as new using (target, reference_date, location, target_end_date)
where $own and hub = $hub and model = $model and not old.interpolated and not new.interpolated
group by all
having bool_and(case when new.level < old.level then new.value <= old.value when new.level > old.level then new.value >= old.value else false end);

-- A hub's round that one file gave, and now gives again, loses the targets that the file no longer has.
create or replace temp table only_file as
select reference_date
from recal_store.files
where hub = $hub and model = $model and reference_date in (select reference_date from tidy_forecasts)
group by all
having bool_and(path in (select path from read_files));

delete from recal_store.forecasts as old
where
    hub = $hub and model = $model
    and (
        (target, reference_date) in (select (target, reference_date) from again)
        or (not $own and reference_date in (select reference_date from only_file))
    )
    and (not $own or exists (
        select 1 from tidy_forecasts as new
        where
            (new.target, new.reference_date, new.location) = (old.target, old.reference_date, old.location)
            and (new.target_end_date = old.target_end_date or new.horizon = old.horizon)
    ));

insert into recal_store.forecasts
select $hub, $model, * from tidy_forecasts anti join blank_levels using (target, reference_date, location, target_end_date, level)
union all
select $hub, $model, * from blank_levels;

create or replace temp table rewritten as select distinct reference_date from (from before except from digests($hub, $model));

insert into recal_store.changes
select $run_id, $hub, 'forecast file rewritten', path, 'the round of ' || string_agg(reference_date, ', ' order by reference_date)
from read_files
semi join rewritten using (reference_date)
group by path;

delete from recal_store.files
where hub = $hub and model = $model and (
    path in (select path from read_files)
    or (not list_contains($present, path) and ($own or reference_date in (select reference_date from read_files)))
);

insert into recal_store.files select $hub, $model, reference_date, path, sha256 from read_files;

drop table tidy_forecasts;

select (select count(distinct reference_date) from again), (select count(*) from rewritten);
