-- One row is an observed target, with its sources where they are on record.
select target, sources
from (select distinct hub, target from recal_store.revisions where hub = $hub)
left join recal_store.truth using (hub, target);
