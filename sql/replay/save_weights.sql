-- Store how one horizon's members stood.
insert into recal_store.member_weights
select
    $hub, $model, $target, $method, cast($rounds as date[])[round_index + 1], $horizon,
    cast($members as varchar[])[member_index + 1], weight, relative_loss, rounds
from weighed;
