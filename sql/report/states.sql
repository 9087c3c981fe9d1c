-- One row is one of the rounds in $days, with a value that changes whenever its pages would, and not when a round is added.
with own_rounds as (
    select reference_date as since, hash(reference_date, run_id, mark) as state
    from recal_store.rounds
    left join recal_store.situated using (hub, model, target, method, reference_date)
    where hub = $hub and model = $model and target = $target and method = $method
),

places as (
    select
        reference_date as since,
        sum(hash(reference_date, location, location_name, abbreviation, population, scored, is_total, is_subtotal, figure_of)) as state
    from recal_store.growth
    join locations using (hub, location)
    where hub = $hub and model = $model and target = $target and method = $method
    group by all
),

reports as (
    select known_after + 1 as since, sum(hash(target, location, target_end_date, as_of, observation)) as state
    from recal_store.revisions
    where hub = $hub
    group by all
),

nowcasts as (
    select reference_date as since, sum(hash(location, target_end_date, median, is_outcome)) as state
    from recal_store.nowcasts
    where hub = $hub and target = $target
    group by all
),

known as (
    from own_rounds union all from places union all from reports union all from nowcasts
),

described as (
    select hash(title, layout, maintainer, simulated, if(source like 'https://%', source, ''), description, unit, suppressed_below) as state
    from recal_store.hubs
    join recal_store.targets using (hub)
    where hub = $hub and target = $target
),

days as (
    select day, day = (select max(since) from own_rounds) as is_newest from unnest(cast($days as date[])) as asked (day)
)

select
    day,
    cast(hash(
        (from described),
        (  -- as in without_data.sql
            select sum(hash(location, location_name))
            from recal_store.locations
            join recal_store.hubs using (hub)
            anti join (select location from recal_store.revisions where hub = $hub and target = $target) using (location)
            where hub = $hub and layout = 'counts'
        ),
        (select sum(state) from known where since <= day),
        (select sum(hash(kind, locations)) from recal_store.findings where hub = $hub and model = $model and target = $target and reference_date = day),
        (
            select sum(hash(reference_date, replaced_at))
            from recal_store.reissues
            where hub = $hub and model = $model and target = $target and method = $method and (reference_date = day or (is_newest and reference_date > day))
        ),
        exists (  -- as in doubts.sql
            select 1
            from recal_store.left_out
            where hub = $hub and coalesce(target = $target, true) and case
                when model is not null then model = $model and (reference_date = day or (is_newest and reference_date > day))
                else coalesce(day - target_end_date between 0 and 35, is_newest)
            end
        )
    ) as varchar)
from days;
