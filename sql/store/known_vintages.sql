-- One row is a stored vintage of a target, with a digest of its rows.
create or replace temp table known_vintages as
select target, as_of, sum(hash(location, target_end_date, observation)) as digest
from recal_store.observations
where hub = $hub
group by all;
