-- One row is a place's value on a date: from the newest vintage that has one, or the sum of its rows.
-- Reads: codes, vintaged
select target, code as location, target_end_date as day, case when $are_added then sum(value) else arg_max(value, (as_of, row)) end as value
from vintaged
join codes on spelling = location
where skipped is null and value is not null
group by all;
