-- One row is a location that has a brief: all that have had a forecast, in a hub with few enough of them.
select hub, location, location_name, abbreviation
from (select distinct hub, location from recal_store.trends where reference_date <= $day)
join locations using (hub, location)
qualify
    (not is_county or bool_and(is_county) over (partition by hub))
    and count(*) over (partition by hub, is_county) <= $most
order by location_name, hub;
