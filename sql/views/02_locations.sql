create or replace view main.locations as
select
    hub as hub, location as location, location_name as location_name, abbreviation as abbreviation,
    population as population, is_county as is_county, scored as scored
from recal_store.locations;

comment on view main.locations is 'One row is a location of a hub.';
