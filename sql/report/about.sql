-- One row: the hub and target of a report, and what its round knew.
select
    title, maintainer, source, simulated, observations_file, description, unit,
    newest_vintage is not null as has_vintages,
    (
        select max(as_of) from observation_vintages where hub = $hub and target = $target and as_of < $reference_date
    ) as vintage
from hubs
join targets using (hub)
where hub = $hub and target = $target;
