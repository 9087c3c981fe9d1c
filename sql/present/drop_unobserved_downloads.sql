-- Drop the downloads whose newest week is no longer stored. One that --through cut short never had it stored.
delete from recal_store.downloads as download
where
    hub = $hub
    and target_end_date > (
        select max(target_end_date) from recal_store.observations where hub = $hub and target = download.target
    )
    and target_end_date < (select coalesce(observed_through, 'infinity') from recal_store.hubs where hub = $hub);
