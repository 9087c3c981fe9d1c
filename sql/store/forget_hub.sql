-- Make way for a hub read with other inputs. The run history and the record of changes stay.
delete from recal_store.issued where hub = $hub;
delete from recal_store.coefficients where hub = $hub;
delete from recal_store.rounds where hub = $hub;
delete from recal_store.recipes where hub = $hub;
delete from recal_store.features where hub = $hub;
delete from recal_store.revisions where hub = $hub;
delete from recal_store.observations where hub = $hub;
delete from recal_store.forecasts where hub = $hub;
delete from recal_store.files where hub = $hub;
delete from recal_store.left_out where hub = $hub;
delete from recal_store.task_ids where hub = $hub;
delete from recal_store.truth where hub = $hub;
delete from recal_store.findings where hub = $hub;
delete from recal_store.unfilled_features where hub = $hub;
delete from recal_store.hubs where hub = $hub;
insert into recal_store.changes values ($run_id, $hub, 'recomputed', $hub, $detail);
