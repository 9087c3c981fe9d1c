-- One row: the hub and target of a report, and what its round knew.
select
    title, layout, maintainer, source, simulated, description, unit, suppressed_below,
    (
        select coalesce(runs.settings ->> 'counts', runs.settings ->> 'observations')
        from recal_store.rounds
        join recal_store.runs using (hub, run_id)
        where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
        limit 1
    ) as observations_file,
    newest_vintage is not null as has_vintages,
    (
        select max(as_of) from recal_store.observations where hub = $hub and target = $target and is_known(as_of, $reference_date)
    ) as vintage,
    (
        select max(target_end_date) from observations_as_of($reference_date) where hub = $hub and target = $target and observation > 0
    ) as last_case_week,
    (
        select min(reference_date)
        from rounds
        where
            hub = $hub and model = $model and target = $target and method = $method and reference_date <= $reference_date
        group by recipe, settings
        qualify count(*) over () > 1
        order by 1 desc
        limit 1
    ) as new_recipe_since
from hubs
join targets using (hub)
where hub = $hub and target = $target;
