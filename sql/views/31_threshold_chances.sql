create or replace view main.threshold_chances as
select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, name as threshold_name, threshold as threshold, first_week as first_week,
    first_week + 21 as last_week, chance_any_week as chance_any_week, is_above as is_above,
    cleared_week_lower as cleared_week_lower, cleared_week as cleared_week, cleared_week_upper as cleared_week_upper,
    simulated as simulated
from recal_store.threshold_chances
join recal_store.hubs using (hub);

comment on view main.threshold_chances is 'One row is one of your thresholds in a place at a round: will it be passed, or cleared?';
