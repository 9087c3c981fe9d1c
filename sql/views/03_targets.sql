create or replace view main.targets as
with observed as (
    select hub, target, max(as_of) as newest_vintage, max(case when coalesce(as_of >= target_end_date, true) then target_end_date end) as newest_week
    from recal_store.observations
    where observation is not null
    group by hub, target
)

select
    hub as hub, target as target, description as description, unit as unit,
    newest_vintage as newest_vintage, newest_week as newest_week, files as observed_in,
    suppressed_below as suppressed_below
from recal_store.targets
left join observed using (hub, target)
left join recal_store.truth using (hub, target);

comment on view main.targets is 'One row is a target that a hub forecasts or observes.';
