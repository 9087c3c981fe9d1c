-- One row of `single` is the sum of a place's cases or tallies of one date.
-- Reads: given
-- Leaves: single
create or replace temp view single as
select target, location, target_end_date, as_of, sum(observation) as observation from given group by all;
