-- Stored and incoming vintages are compared by this, whatever the order of their rows.
-- Leaves: known_vintages
create or replace temp macro vintage_digest(place, week, value) as sum(hash(place, week, value));

-- One row is a stored vintage of a target, with a digest of its rows.
create or replace temp table known_vintages as
select target, as_of, vintage_digest(location, target_end_date, observation) as digest
from recal_store.observations
where hub = $hub
group by all;
