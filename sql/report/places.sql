-- One row is a place of a hub that has had a forecast, or that recal's own forecast has had to leave out.
with places as (
    select location, max(latest_reported) as size from recal_store.trends where hub = $hub and reference_date <= $day group by all
    union all
    select location, null from recal_store.unforecast where hub = $hub and reference_date <= $day
)

select location, location_name, abbreviation, is_county, is_total, is_subtotal, population, max(size) as size
from places
join (from locations where hub = $hub) using (location)
group by all
order by is_county, population desc nulls last, size desc nulls last, location;
