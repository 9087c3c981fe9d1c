create or replace macro main.activity_of(size, low, moderate, high, very_high) as
    case
        when size > very_high then 'very high' when size > high then 'high' when size > moderate then 'moderate'
        when size > low then 'low' when size <= low then 'very low'
    end;

comment on macro main.activity_of is 'The class of a value, given the four cut-points of the view latest_activity.';

create or replace view main.activity as
with classes as (
    select
        *,
        unnest(['very low', 'low', 'moderate', 'high', 'very high']) as activity,
        unnest([
            1 - above_low, above_low - above_moderate, above_moderate - above_high, above_high - above_very_high, above_very_high
        ]) as chance
    from recal_store.activity_chances
)

select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, horizon as horizon, target_end_date as target_end_date, activity as activity,
    round(chance, 4) as chance, simulated as simulated
from classes
join recal_store.hubs using (hub);

comment on view main.activity is 'One row is a forecast''s chance of one of the five classes of activity.';
