-- One row is how one kind of statement had turned out by the round.
select statement, forecasts, stated_chance, share_true
from statement_record_as_of($reference_date, $hub, $target)
where model = $model and method = $method;
