-- Record a removal, and have the next run read the hub's files afresh.
insert into recal_store.changes values ($run_id, $hub, 'forgotten', $what, 'it was removed by recal forget');

update recal_store.hubs set observations_hash = null where hub = $hub;
delete from recal_store.readings where hub = $hub and aspect = 'settings';
insert into recal_store.readings select hub, 'forecasts', 'settings', ['forgotten'] from recal_store.hubs where hub = $hub;
