-- The locations of a hub's stored forecasts, the most recently used last; and those of its observations.
select
    (
        select coalesce(list(location order by newest, location), [])
        from (select location, max(reference_date) as newest from recal_store.forecasts where hub = $hub group by all)
    ),
    (select coalesce(list_sort(list(distinct location)), []) from recal_store.revisions where hub = $hub);
