-- One value: a digest of a round's members.
select cast(coalesce(sum(hash(member, location, horizon, target_end_date, q1, q2, q3, q4, q5)), 0) as varchar)
from recal_store.members
where hub = $hub and target = $target and reference_date = $reference_date and member != $model;
