-- Store one horizon's corrected forecasts.
insert into recal_store.issued by name
select
    $hub as hub, $model as model, $target as target, $method as method, $horizon as horizon,
    cast($locations as varchar[])[location_index + 1] as location,
    cast($rounds as date[])[round_index + 1] as reference_date,
    cast($ends as date[])[round_index + 1] as target_end_date,
    * exclude (round_index, location_index)
from corrected;
