create or replace view main.change_chances as
with classes as (
    select
        *,
        unnest(['large_decrease', 'decrease', 'stable', 'increase', 'large_increase']) as change,
        unnest([large_decrease, decrease, stable, increase, large_increase]) as chance
    from recal_store.change_chances
)

select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, base_week as base_week, target_end_date as target_end_date, change as change,
    chance as chance, simulated as simulated
from classes
join recal_store.hubs using (hub);

comment on view main.change_chances is 'One row is the chance of one of FluSight''s five sizes of change, for a count with a population.';
