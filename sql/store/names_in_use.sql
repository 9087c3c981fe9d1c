-- The targets and the locations that a hub's stored forecasts, results and observations name. Of counts, a place is
-- one even if all its values are blank.
with names as (
    select distinct target, location from recal_store.forecasts where hub = $hub
    union
    select distinct target, location from recal_store.features where hub = $hub
    union
    select distinct target, location from recal_store.revisions where hub = $hub
    union
    select distinct null, location from recal_store.observations where hub = $hub and $counts
)

select list_sort(list(distinct target) filter (target is not null)), list_sort(list(distinct location)) from names;
