-- One row is how one direction had turned out by the round.
select direction, forecasts, mean_chance, share_grown
from growth_record_as_of($reference_date)
where hub = $hub and model = $model and target = $target and method = $method
order by mean_chance desc;
