-- One row is a location. No other may learn from one that `is_sum`: a total or a subtotal in a user's own data.
select locations.* exclude (hub), (is_total or is_subtotal) and layout in ('counts', 'own files') as is_sum
from locations
join recal_store.hubs using (hub)
where hub = $hub
order by location;
