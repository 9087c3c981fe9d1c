-- One row is an observed target of a hub, with those of $rounds that knew of it and have no nowcasts yet.
with observed as (
    select target, min(known_after) as first_known from recal_store.revisions where hub = $hub and observation >= 0 group by all
),

wanted as (
    select target, reference_date
    from observed
    join (select unnest(cast($rounds as date[])) as reference_date) on is_known(first_known, reference_date)
    except
    select distinct target, reference_date from recal_store.nowcasts where hub = $hub
)

select target, list(reference_date) from wanted group by all order by target;
