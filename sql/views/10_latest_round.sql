create or replace view main.latest_round as
with newest as (
    select hub, model, target, method, max(reference_date) as reference_date
    from recal_store.rounds
    group by hub, model, target, method
),

medians as (
    select hub, model, target, method, location, reference_date, horizon, base_value as base_median, value as median
    from recal_store.issued
    join newest using (hub, model, target, method, reference_date)
    where level = 0.5
)

select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, horizon as horizon, target_end_date as target_end_date,
    location_name as location_name, interval_level as interval_level, base_lower as base_lower,
    base_median as base_median, base_upper as base_upper, lower as lower, median as median, upper as upper,
    population as population, interpolated as interpolated, saturated as saturated, simulated as simulated
from main.recalibrated_intervals
join newest using (hub, model, target, method, reference_date)
join (select hub, location, population from recal_store.locations) using (hub, location)
left join medians using (hub, model, target, method, location, reference_date, horizon);

comment on view main.latest_round is 'One row is a central interval, with its median, from each model and target''s newest round.';
