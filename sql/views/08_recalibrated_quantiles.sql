create or replace view main.recalibrated_quantiles as
select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, horizon as horizon, target_end_date as target_end_date, level as level,
    base_value as base_value, value as value, interpolated as interpolated, saturated as saturated,
    simulated as simulated
from recal_store.issued
join recal_store.hubs using (hub);

comment on view main.recalibrated_quantiles is 'One row is a level of a forecast, before and after recalibration.';
