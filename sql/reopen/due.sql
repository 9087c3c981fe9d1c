-- One row is a method's newest issued round, while no later one exists: how its base and its other inputs stand now.
with newest as (
    select
        target, method, max(reference_date) as reference_date, arg_max_null(inputs_digest, reference_date) as members_digest,
        arg_max_null(observations_digest, reference_date) as observations_digest
    from recal_store.rounds
    where hub = $hub and model = $model and list_contains($methods, method)
    group by all
),

open as (
    select *
    from newest
    where reference_date <= $through and not exists (
        select 1
        from recal_store.forecasts as later
        where hub = $hub and model = $model and later.target = newest.target and later.reference_date > newest.reference_date
    )
),

base as (
    select target, reference_date, sum(hash(location, target_end_date, level, value)) as digest
    from recal_store.forecasts
    semi join open using (target, reference_date)
    where hub = $hub and model = $model
    group by all
),

-- A method that is limited to some places or levels has issued only those.
issued as (
    select
        target, method, reference_date, sum(hash(location, target_end_date, level, base_value)) as digest,
        bool_and(base_value is not distinct from forecasts.value) as each_the_same
    from recal_store.issued
    semi join open using (target, method, reference_date)
    left join recal_store.forecasts using (hub, model, target, location, reference_date, horizon, target_end_date, level)
    where hub = $hub and model = $model
    group by all
)

select
    target, method, reference_date, members_digest, observations_digest, base.digest is null as is_withdrawn,
    case when method = 'paper' then not each_the_same else base.digest != issued.digest end as base_changed
from open
left join base using (target, reference_date)
left join issued using (target, method, reference_date)
order by all;
