-- One row is a forecast of the round, with its chances of the five classes of activity, lowest first.
select
    location, horizon,
    [1 - above_low, above_low - above_moderate, above_moderate - above_high, above_high - above_very_high, above_very_high] as chances
from recal_store.activity_chances
where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date;
