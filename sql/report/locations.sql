-- One row is a location.
select * exclude (hub) from locations where hub = $hub order by location;
