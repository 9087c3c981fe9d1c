-- Store the staged forecasts of members. A hub's file counts only for the round that it is named for: rows of an
-- earlier round came too late. A forecast that is given twice, with other values, is dropped.
-- Reads: codes, placed
-- Leaves: member_batch, member_rows
create or replace temp table member_batch as
select
    unnest(range(len($paths))) as file, unnest(cast($members as varchar[])) as member,
    unnest(cast($paths as varchar[])) as path, unnest(cast($rounds as date[])) as named_round,
    unnest(cast($versions as varchar[])) as version;

create or replace temp table member_rows as
select member, target, code as location, reference_date, horizon, target_end_date, any_value(quantiles) as q
from placed
join member_batch using (file)
join codes on spelling = placed.location
where skipped is null and ($own or named_round between reference_date - 6 and reference_date)
group by all
having min(hash(quantiles)) = max(hash(quantiles));

-- A member's forecast that arrives or changes after its round was issued is recorded.
insert into recal_store.changes
with late as (
    select * from member_rows
    where reference_date in (select reference_date from recal_store.rounds where hub = $hub and model = $model)
),

differing as (
    select member, reference_date, target, location, horizon, cast(q[3] as float), cast(q[2] as float), cast(q[4] as float) from late
    except
    select member, reference_date, target, location, horizon, q3, q2, q4
    from recal_store.members
    where hub = $hub and reference_date in (select reference_date from late)
)

select $run_id, $hub, 'members changed', member, 'the round of ' || string_agg(reference_date, ', ' order by reference_date)
from (select distinct member, reference_date from differing)
group by member;

delete from recal_store.members
where hub = $hub and (member, reference_date) in (
    select (member, named_round) from member_batch where not $own
    union
    select (member, reference_date) from member_rows
);

insert into recal_store.members select $hub, * exclude (q), q[1], q[2], q[3], q[4], q[5] from member_rows;

delete from recal_store.member_files where hub = $hub and (member, path) in (select (member, path) from member_batch);

insert into recal_store.member_files select $hub, member, path, named_round, version from member_batch;
