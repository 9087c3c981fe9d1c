-- Record a removal, and have the next run read the hub's files afresh.
insert into recal_store.changes values ($run_id, $hub, 'forgotten', $what, 'it was removed by recal forget');

update recal_store.hubs set observations_hash = null where hub = $hub;
delete from recal_store.readings where hub = $hub and aspect = 'settings';
insert into recal_store.readings select hub, 'forecasts', 'settings', ['forgotten'] from recal_store.hubs where hub = $hub;

-- A run that brings a place back must issue the newest round again, though its files are as they were.
update recal_store.rounds as issued
set observations_digest = regexp_replace(observations_digest, '^\S+', 'forgotten')
where $is_place and hub = $hub and reference_date = (
    select max(reference_date) from recal_store.rounds where (hub, model, target) = (issued.hub, issued.model, issued.target)
);
