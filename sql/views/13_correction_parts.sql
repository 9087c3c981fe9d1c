create or replace view main.correction_parts as
select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, horizon as horizon, target_end_date as target_end_date, level as level,
    base_value as base_value, p as p, i as i, d as d,
    value - base_value - p - i - d as adjustment,
    value as value, saturated as saturated, interpolated as interpolated, simulated as simulated, members as members,
    history as history
from recal_store.issued
join recal_store.hubs using (hub);

comment on view main.correction_parts is
    'One row is why a level moved, in the target''s units: base_value + p + i + d + adjustment = value.';
comment on column main.correction_parts.members is 'The part of d that comes from the hub''s other models, or in recal''s own forecast from exponential smoothing. It is within d, not beside it.';
comment on column main.correction_parts.history is 'The part of d that comes from the history model. It is within d too.';
