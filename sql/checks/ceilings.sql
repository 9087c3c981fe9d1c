-- One row is a target whose unit has a ceiling, with a model's medians or (for no model) the observations:
-- how many there are, how many lie beyond it, and the largest value.
with units as (
    select target, unit, ceiling from recal_store.targets where hub = $hub and ceiling is not null
),

sizes as (
    select model, target, value, abs(level - 0.5) < 1e-6 as central from recal_store.forecasts where hub = $hub
    union all
    select null, target, observation, true from recal_store.revisions where hub = $hub
)

select
    model, target, unit, ceiling, count(*) filter (central) as given,
    count(*) filter (central and value > ceiling) as beyond, max(value) as largest
from sizes
join units using (target)
group by all
having largest > ceiling * (1 + 1e-9)
order by model nulls first, target;
