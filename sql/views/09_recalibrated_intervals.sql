create or replace macro main.intervals_as_of(day) as table
with bounds as (
    select
        hub, model, target, method, location, reference_date, horizon, target_end_date,
        cast(abs(2 * level - 1) as decimal(7, 6)) as interval_level,
        min(base_value) as base_lower, max(base_value) as base_upper, min(value) as lower, max(value) as upper,
        bool_or(interpolated) as interpolated, bool_or(saturated) as saturated
    from recal_store.issued
    where reference_date <= cast(day as date)
    group by hub, model, target, method, location, reference_date, horizon, target_end_date, interval_level
    having count(*) = 2
),

judged as (
    select
        bounds.*, location_name, simulated,
        observation as observed,
        observation between base_lower and base_upper as base_covered,
        observation between lower and upper as covered
    from bounds
    join recal_store.hubs using (hub)
    join recal_store.locations using (hub, location)
    left join main.outcomes_as_of(day) using (hub, target, location, target_end_date)
)

select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, horizon as horizon, target_end_date as target_end_date,
    location_name as location_name, interval_level as interval_level, base_lower as base_lower,
    base_upper as base_upper, lower as lower, upper as upper, observed as observed, base_covered as base_covered,
    covered as covered, interpolated as interpolated, saturated as saturated, simulated as simulated
from judged;

comment on macro table main.intervals_as_of is 'The view recalibrated_intervals as it stood on that date.';

create or replace view main.recalibrated_intervals as
select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, horizon as horizon, target_end_date as target_end_date,
    location_name as location_name, interval_level as interval_level, base_lower as base_lower,
    base_upper as base_upper, lower as lower, upper as upper, observed as observed, base_covered as base_covered,
    covered as covered, interpolated as interpolated, saturated as saturated, simulated as simulated
from main.intervals_as_of('9999-01-01');

comment on view main.recalibrated_intervals is
    'One row is a central interval of a forecast, before and after recalibration, with what was later observed.';
