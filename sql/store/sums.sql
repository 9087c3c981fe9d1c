-- One row is a place that no other may learn from: a total or a subtotal in a user's own data.
select location
from locations
join hubs using (hub)
where hub = $hub and (is_total or is_subtotal) and layout in ('counts', 'own files')
order by location;
