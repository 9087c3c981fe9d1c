-- The observations that were known before $through. A vintage whose digest is in `known_vintages` is
-- stored already, just as it is here, and goes no further.
-- Reads: known_vintages, totalled
-- Leaves: cutoff, fresh, in_time, kept_observations
create or replace temp table cutoff as select coalesce(cast($through as date), date '9999-01-01') as day, cast($early as integer) as early;

create or replace temp view in_time as
from totalled where is_known(coalesce(as_of, target_end_date - (select early from cutoff)), (select day from cutoff));

create or replace temp table fresh as
select target, as_of, vintage_digest(location, target_end_date, observation) as digest from in_time group by all
except
select target, as_of, digest from known_vintages;

-- In a usual week only the newest vintage is fresh, and a constant lets the scan drop the others at once.
set variable oldest_fresh = (select min(coalesce(as_of, date '0001-01-01')) from fresh);

create or replace temp view kept_observations as
select *
from in_time
semi join fresh on in_time.target = fresh.target and in_time.as_of is not distinct from fresh.as_of
where coalesce(as_of >= getvariable('oldest_fresh'), as_of is null);
