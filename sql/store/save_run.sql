-- Record a run, replacing any earlier word on it.
delete from recal_store.runs where run_id = $run_id;

insert into recal_store.runs
values (
    $run_id, $hub, cast($started_at as timestamp), cast($finished_at as timestamp), $status, $message,
    $version, $settings, $warnings, $new_rounds
);
