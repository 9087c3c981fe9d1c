-- One row is a forecast place whose reporting was interrupted at a round, with its name and the first such week.
select location, location_name, since_week
from interruptions
join locations using (hub, location)
where hub = $hub and target = $target and reference_date = $reference_date
order by location_name;
