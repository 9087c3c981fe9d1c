-- Record why a round left out each observed place that it did. One row of the result is a reason, with its places.
delete from recal_store.unforecast where hub = $hub and target = $target and reference_date = $reference_date;

insert into recal_store.unforecast
with known as (
    select location, target_end_date
    from observations_as_of($reference_date)
    where hub = $hub and target = $target and observation >= 0
),

places as (
    select
        location, count(*) as weeks, max(target_end_date) as latest,
        (select max(target_end_date) from known) as newest
    from known
    group by all
)

select
    $hub, $target, location, $reference_date,
    case
        when newest - latest > 7 * $most_behind or cast($reference_date as date) - latest > $stale_days then 'stale'
        when location in (
            select location from interruptions where hub = $hub and target = $target and reference_date = $reference_date
        ) then 'stale'
        when weeks < $least_weeks then 'short'
        else 'sparse'
    end
from places
where location not in (
    select location from recal_store.projections where hub = $hub and target = $target and reference_date = $reference_date
);

select reason, list(location_name order by location_name)
from recal_store.unforecast
join recal_store.locations using (hub, location)
where hub = $hub and target = $target and reference_date = $reference_date
group by all
order by reason;
