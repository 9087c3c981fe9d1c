-- One row is a location.
select location, location_name, abbreviation, population, is_county, scored from locations where hub = $hub order by location;
