-- Store `found_interruptions`, each with its value as the round knew it.
-- Reads: found_interruptions
delete from recal_store.interruptions where hub = $hub and target = $target and list_contains($rounds, reference_date);

insert into recal_store.interruptions
select $hub, $target, location, reference_date, target_end_date, arg_max(observation, coalesce(as_of, known_after))
from (
    select cast(location as varchar) as location, cast(reference_date as date) as reference_date, cast(target_end_date as date) as target_end_date
    from found_interruptions
)
join recal_store.revisions using (location, target_end_date)
where hub = $hub and target = $target and is_known(known_after, reference_date)
group by all;
