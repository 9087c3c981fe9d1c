create or replace view main.hubs as
select
    hub as hub, title as title, maintainer as maintainer, source as source, layout as layout, simulated as simulated,
    observations_source as observations_file
from recal_store.hubs;

comment on view main.hubs is 'One row is a hub that has been read.';
