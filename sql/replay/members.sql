-- One row is another model's forecast for a round, location and week of the panel.
create or replace temp table panel_members as
select round_index, member, location_index, q1, q2, q3, q4, q5
from recal_store.members
join panel_rounds using (reference_date, target_end_date)
join panel_locations using (location)
where hub = $hub and target = $target and horizon = $horizon and member != $model;

select round_index, dense_rank() over (order by member) - 1 as member_index, location_index, q1, q2, q3, q4, q5
from panel_members
order by 1, 2, 3;
