-- One value: the first round after $soon that follows neither another round nor an observed week; or null.
with days as (
    select distinct reference_date from recal_store.forecasts where hub = $hub and model != 'recal-history'
),

leaps as (
    select reference_date from days qualify coalesce(reference_date - lag(reference_date) over (order by reference_date) > 14, true)
)

select min(reference_date)
from leaps
where reference_date > $soon and not exists (
    select 1 from recal_store.observations where hub = $hub and target_end_date > reference_date - 56
);
