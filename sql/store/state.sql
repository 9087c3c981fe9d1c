-- One value, which changes whenever a run changes what is stored of a hub, and not when it only records itself.
-- A value that is replaced leaves a row in `changes`, so the large tables need only be counted.
select cast(hash(
    (select count(*) from recal_store.forecasts where hub = $hub),
    (select count(*) from recal_store.observations where hub = $hub),
    (select count(*) from recal_store.changes where hub = $hub),
    (select sum(hash(model, target, method, reference_date, run_id)) from recal_store.rounds where hub = $hub),
    (select count(*) from recal_store.revisions where hub = $hub),
    (select sum(hash(days)) from recal_store.days where hub = $hub),
    (select sum(hash(situated)) from recal_store.situated where hub = $hub),
    (select sum(hash(member_files)) from recal_store.member_files where hub = $hub),
    (select sum(hash(locations)) from recal_store.locations where hub = $hub),
    (select sum(hash(targets)) from recal_store.targets where hub = $hub),
    (select sum(hash(findings)) from recal_store.findings where hub = $hub),
    (select sum(hash(path, place, reason, "rows")) from recal_store.left_out where hub = $hub),
    (select hash(title, maintainer, simulated) from recal_store.hubs where hub = $hub)
) as varchar);
