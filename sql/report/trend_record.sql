-- One row is how one trend had turned out by the round.
select trend, forecasts, mean_chance, share_risen
from trend_record_as_of($reference_date)
where hub = $hub and model = $model and target = $target and method = $method
order by mean_chance desc;
