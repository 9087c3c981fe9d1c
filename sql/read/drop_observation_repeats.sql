-- Keep the later of duplicate rows. They are never summed.
delete from kept_observations
where row not in (select max(row) from kept_observations group by target, location, target_end_date, as_of);
