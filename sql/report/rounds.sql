-- One row is a round that is issued, or that was and has been withdrawn, and whether a run put its pages in $folder.
with issued as (
    select hub, model, target, method, reference_date, true as is_issued from recal_store.rounds
),

taken_back as (
    select distinct hub, model, target, method, reference_date from recal_store.reissues
),

published as (
    select hub, model, target, method, reference_date, true as is_published from recal_store.published where folder = $folder
)

select hub, model, target, method, reference_date, coalesce(is_issued, false), coalesce(is_published, false)
from issued
full join taken_back using (hub, model, target, method, reference_date)
left join published using (hub, model, target, method, reference_date)
order by all;
