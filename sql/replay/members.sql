-- One row is another model's forecast for a round, location and week of the panel. The names are in `panel_members`.
-- Reads: panel_locations, panel_rounds
-- Leaves: panel_members
create or replace temp table panel_members as
select member, row_number() over (order by member) - 1 as member_index
from (select distinct member from recal_store.member_files where hub = $hub and member != $model);

select round_index, member_index, location_index, q1, q2, q3, q4, q5
from recal_store.members
join panel_rounds using (reference_date, target_end_date)
join panel_locations using (location)
join panel_members using (member)
where hub = $hub and target = $target and horizon = $horizon;
