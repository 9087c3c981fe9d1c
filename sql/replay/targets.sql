-- One row is a target that a model forecasts, and how its forecasts meet the observations.
with observed as (
    select target, list(distinct dayname(target_end_date)) as weekdays
    from recal_store.revisions
    where hub = $hub
    group by all
),

forecast as (
    select target, dayname(min(target_end_date)) as weekday
    from recal_store.forecasts
    where hub = $hub and model = $model and reference_date <= $through
    group by all
)

select target, weekday, weekdays from forecast left join observed using (target) order by target;
