create or replace view main.replaced_observations as
select
    run_id as run_id, hub as hub, target as target, location as location, target_end_date as target_end_date,
    as_of as as_of, observation as observation
from recal_store.replaced_observations;

comment on view main.replaced_observations is 'One row is a stored observation that its source later rewrote or removed.';
