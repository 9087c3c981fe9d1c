create or replace view main.history_shares as
with editions as (
    select hub, target, reference_date, max(edition) as edition from recal_store.projections group by hub, target, reference_date
)

select
    hub as hub, model as model, target as target, method as method, reference_date as reference_date,
    horizon as horizon, share as share, edition as edition
from recal_store.history_shares
left join editions using (hub, target, reference_date);

comment on view main.history_shares is 'One row is how much of a round and horizon''s forecast is the history model''s.';
