-- One row is a member that forecasts the model's targets in the weeks of its rounds, and never matches one of its forecasts.
with ours as (
    select distinct target, reference_date, horizon, target_end_date from recal_store.forecasts where hub = $hub and model = $model
),

theirs as (
    select distinct member, target, reference_date, horizon, target_end_date from recal_store.members where hub = $hub and member != $model
)

select member
from theirs
join ours on ours.target = theirs.target and abs(ours.reference_date - theirs.reference_date) < 7
group by member
having not bool_or(
    (ours.reference_date, ours.horizon, ours.target_end_date) = (theirs.reference_date, theirs.horizon, theirs.target_end_date)
)
order by member;
