-- False if no observation is given twice within a vintage. Hashes take far less time and memory than the keys.
-- Reads: kept_observations
select count(*) > count(distinct hash(target, location, target_end_date, as_of)) from kept_observations;
