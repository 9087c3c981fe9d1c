-- Record a hub, keeping what is known of its observations.
insert into recal_store.hubs (hub) select $hub where $hub not in (select hub from recal_store.hubs);

update recal_store.hubs
set
    source = $source, layout = $layout, title = $title, maintainer = $maintainer, simulated = $simulated,
    inputs = $inputs, config = $config, observations_source = $observations_source
where hub = $hub;
