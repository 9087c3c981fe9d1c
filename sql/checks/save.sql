-- Record what was found while this round was the newest.
delete from recal_store.findings where hub = $hub and model = $model and target = $target and reference_date = $reference_date
    and kind != 'members';

insert into recal_store.findings
select
    $hub, $model, $target, $reference_date, unnest(cast($kinds as varchar[])), unnest(cast($messages as varchar[])),
    unnest(cast($locations as varchar[][]));
