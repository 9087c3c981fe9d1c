-- The targets and the locations that a hub's stored forecasts, results and observations name.
with names as (
    select distinct target, location from recal_store.forecasts where hub = $hub
    union
    select distinct target, location from recal_store.features where hub = $hub
    union
    select distinct target, location from recal_store.revisions where hub = $hub
)

select list_sort(list(distinct target)), list_sort(list(distinct location)) from names;
