create or replace view main.latest_activity as
with latest as (
    select distinct hub, model, target, method, location, reference_date, latest_week, latest_expected from recal_store.trends
)

select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, latest_week as latest_week, latest_expected as latest_expected,
    case when reference_date - latest_week <= 28 and since_week is null then main.activity_of(latest_expected, low, moderate, high, very_high) end as activity,
    low as low, moderate as moderate, high as high, very_high as very_high, cuts.source as cut_points_from,
    simulated as simulated
from recal_store.cut_points as cuts
join latest using (hub, model, target, method, location, reference_date)
left join main.interruptions using (hub, target, location, reference_date)
join recal_store.hubs using (hub);

comment on view main.latest_activity is 'One row is a place at a round: the class of its latest week, and the cut-points.';
comment on column main.latest_activity.activity is 'The class of latest_expected. Null with no report of the last four weeks, or while reporting is interrupted.';
