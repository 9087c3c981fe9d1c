create or replace view rounds as
select
    hub as hub, model as model, target as target, method as method, reference_date as reference_date,
    run_id as run_id, settings as settings
from recal_store.rounds
join recal_store.recipes using (hub, model, target, method);

comment on view rounds is 'One row is a round that a method has issued, with the run that issued it.';
