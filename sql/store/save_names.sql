-- Describe a hub's targets and locations. A location that its table has dropped keeps its population.
-- Reads: described_locations, described_targets
-- Leaves: merged, new_units

-- Features are on a scale that the unit sets, so a new unit has them computed again.
create or replace temp table new_units as
select target, old.unit || ' became ' || new.unit as detail
from described_targets as new
join recal_store.targets as old using (target)
where hub = $hub and new.unit != old.unit;

insert into recal_store.changes select $run_id, $hub, 'unit changed', target, detail from new_units;
delete from recal_store.features where hub = $hub and target in (select target from new_units);
delete from recal_store.projections where hub = $hub and target in (select target from new_units);
delete from recal_store.nowcasts where hub = $hub and target in (select target from new_units);
delete from recal_store.consensus where hub = $hub and target in (select target from new_units);

delete from recal_store.targets where hub = $hub;
insert into recal_store.targets select $hub, * from described_targets;

create or replace temp table merged as
select new.* replace (coalesce(new.population, old.population) as population)
from described_locations as new
left join recal_store.locations as old on old.hub = $hub and old.location = new.location;

delete from recal_store.locations where hub = $hub;
insert into recal_store.locations select $hub, * from merged;
