-- One row is a member at the round's furthest horizon, the weightiest first.
select member, weight, relative_loss
from member_weights
where hub = $hub and model = $model and target = $target and method = $method and reference_date = $reference_date
qualify horizon = max(horizon) over ()
order by weight desc, member;
