-- One row is a place's value on a date, where the source keeps no vintages.
-- Reads: differenced
select target, location, target_end_date as day, observation as value from differenced where as_of is null;
