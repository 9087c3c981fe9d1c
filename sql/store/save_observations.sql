-- Bring the stored observations up to tidy_observations, touching only the vintages that differ. A vintage that
-- the source no longer has is kept. So is a week that it no longer has, if the vintage is undated or the user's own:
-- a file may hold just the newest week. Whatever is replaced goes to replaced_observations.
-- Reads: known_vintages, tidy_observations
-- Leaves: changed_vintages
create or replace temp table changed_vintages as
with incoming as (
    select target, as_of, vintage_digest(location, target_end_date, observation) as digest
    from tidy_observations
    group by all
)

select target, as_of from (select * from incoming except select * from known_vintages)
union
-- A source that starts or stops keeping vintages: the two kinds cannot stand together.
select stored.target, stored.as_of
from known_vintages as stored
join incoming on stored.target = incoming.target and (stored.as_of is null) != (incoming.as_of is null);

create or replace temp macro in_changed_vintage(row_target, row_as_of) as
    exists (select 1 from changed_vintages where target = row_target and as_of is not distinct from row_as_of);

create or replace temp table replaced as
select rowid as row, target, location, target_end_date, as_of, observation
from recal_store.observations as old
where hub = $hub and in_changed_vintage(old.target, old.as_of);

create or replace temp table replaced as
select *
from replaced as old
where
    (as_of is not null and not $own)
    or not exists (select 1 from tidy_observations where target = old.target and (as_of is null) = (old.as_of is null))
    or exists (
        select 1
        from tidy_observations as new
        where
            (new.target, new.location, new.target_end_date) = (old.target, old.location, old.target_end_date)
            and new.as_of is not distinct from old.as_of and (new.observation is not null or not $own or old.observation is null)
    );

delete from recal_store.observations where rowid in (select row from replaced);

insert into recal_store.observations
select $hub, *
from tidy_observations as new
where
    in_changed_vintage(new.target, new.as_of)
    -- A blank cell in a user's file erases nothing.
    and (observation is not null or not $own or not exists (
        select 1
        from recal_store.observations as old
        where
            hub = $hub and (old.target, old.location, old.target_end_date) = (new.target, new.location, new.target_end_date)
            and old.as_of is not distinct from new.as_of
    ));

create or replace temp table replaced as
select * exclude (row)
from replaced
anti join tidy_observations as new
    on (new.target, new.location, new.target_end_date) = (replaced.target, replaced.location, replaced.target_end_date)
    and new.as_of is not distinct from replaced.as_of
    and new.observation is not distinct from replaced.observation;

insert into recal_store.replaced_observations select $run_id, $hub, * from replaced;

insert into recal_store.changes
select
    $run_id, $hub,
    case when as_of is null then 'observations revised' else 'vintage rewritten' end,
    concat_ws(' as of ', target, as_of),
    count(*) || ' values changed or removed'
from replaced
group by target, as_of;

drop table replaced;
