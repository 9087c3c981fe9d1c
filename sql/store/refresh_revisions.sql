-- Redo `revisions` from each target's earliest changed vintage on. For a target without vintages, see store/date_revisions.sql.
-- Reads: changed_vintages
create or replace temp table redo as
select target, min(coalesce(as_of, date '0001-01-01')) as since
from (
    select target, as_of from changed_vintages
    union all
    -- Release 0.1.0 took partial weeks for observations.
    select target, as_of from recal_store.revisions where hub = $hub and as_of < target_end_date
)
group by all
having count(as_of) > 0;

delete from recal_store.revisions as old
using redo
where hub = $hub and old.target = redo.target and coalesce(as_of >= since, true);

insert into recal_store.revisions
with reports as (
    select target, location, target_end_date, as_of, observation, false as fresh
    from recal_store.revisions
    where hub = $hub and target in (select target from redo)
    union all
    select target, location, target_end_date, as_of, observation, true
    from recal_store.observations
    join redo using (target)
    where hub = $hub and observation is not null and coalesce(as_of >= target_end_date, true) and coalesce(as_of >= since, true)
)

select $hub, target, location, target_end_date, as_of, greatest(as_of, target_end_date), observation
from reports
qualify
    observation is distinct from lag(observation) over (partition by target, location, target_end_date order by as_of)
    and fresh;

drop table redo;
