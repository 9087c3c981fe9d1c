-- One row: how a model's forecasts of a target meet its observations.
with weeks as (
    select
        location, target_end_date, min(known_after) as known_after, count(as_of) = count(*) as dated, max(observation) as observation,
        not list_contains(cast($unpooled as varchar[]), location) as is_pooled
    from recal_store.revisions
    where hub = $hub and target = $target
    group by all
),

forecasts as (
    select distinct location, reference_date, target_end_date
    from recal_store.forecasts
    where hub = $hub and model = $model and target = $target and reference_date <= $through
)

select
    (select list_sort(list(distinct location)) from forecasts anti join weeks using (location)) as unobserved,
    (select list_sort(list(distinct location)) from weeks anti join forecasts using (location)) as unforecast,
    (select list_sort(list(distinct reference_date)) from forecasts) as rounds,
    (select min(target_end_date) from weeks) as first_week,
    (select min(known_after) from weeks) as first_known,
    (select count(*) from weeks semi join forecasts using (target_end_date)) as outcomes,
    (
        select bool_and(target_end_date > reference_date) and count(*) filter (reference_date in (select target_end_date from weeks where known_after = target_end_date and not dated)) > count(*) / 2
        from forecasts
    ) as same_day,
    (select max(observation) from weeks) as largest,
    (select avg(cast(observation != floor(observation) as integer)) from weeks where observation > 0 and is_pooled) as fractional,
    (select quantile_cont(observation, 0.9) from weeks where is_pooled) as large,
    (select max(target_end_date) from weeks) as last_week,
    (select unit from recal_store.targets where hub = $hub and target = $target) as unit,
    (
        select list_sort(list(target))
        from (
            select distinct target from recal_store.revisions where hub = $hub
            except
            select distinct target from recal_store.forecasts where hub = $hub
        )
    ) as unforecast_targets;
