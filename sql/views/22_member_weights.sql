create or replace view main.member_weights as
select
    hub as hub, model as model, target as target, method as method, reference_date as reference_date,
    horizon as horizon, member as member, weight as weight, relative_loss as relative_loss,
    recent_rounds as recent_rounds
from recal_store.member_weights;

comment on view main.member_weights is 'One row is another model that informed a round and horizon: its weight and its record.';
