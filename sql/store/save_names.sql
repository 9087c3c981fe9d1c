-- Describe a hub's targets and locations. A location that its table has dropped keeps its population.
delete from recal_store.targets where hub = $hub;
insert into recal_store.targets select $hub, * from described_targets;

create or replace temp table merged as
select new.* replace (coalesce(new.population, old.population) as population)
from described_locations as new
left join recal_store.locations as old on old.hub = $hub and old.location = new.location;

delete from recal_store.locations where hub = $hub;
insert into recal_store.locations select $hub, * from merged;
