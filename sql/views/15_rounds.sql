create or replace view main.rounds as
select
    hub as hub, model as model, target as target, method as method, reference_date as reference_date,
    run_id as run_id, settings as settings, recipe as recipe
from recal_store.rounds;

comment on view main.rounds is 'One row is a round that a method has issued, with the run and the recipe that issued it.';
