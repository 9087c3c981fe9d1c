-- Store one horizon's fitted scorecasters.
insert into recal_store.coefficients
select
    $hub, $model, $target, $method, cast($rounds as date[])[round_index + 1], $horizon, level,
    cast($features as varchar[])[feature_index + 1], coefficient, fitted
from fits;
