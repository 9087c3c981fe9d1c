-- The staged observations that were known before $through. A vintage whose digest is in `known_vintages` is
-- stored already, just as it is here, and goes no further.
create or replace temp table kept_observations as
with coded as not materialized (
    select staged.rowid as row, target, code as location, target_end_date, as_of, value as observation
    from staged
    join codes on spelling = staged.location
    where coalesce(coalesce(as_of, target_end_date) < cast($through as date), true)
),

fresh as (
    select target, as_of, sum(hash(location, target_end_date, observation)) as digest from coded group by all
    except
    select target, as_of, digest from known_vintages
)

select * from coded semi join fresh on coded.target = fresh.target and coded.as_of is not distinct from fresh.as_of;
