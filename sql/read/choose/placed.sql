-- The chosen rows, less those of the $unlisted locations. One row of `codes` is a spelling whose rows are kept.
-- Reads: chosen
-- Leaves: codes, placed
create or replace temp table codes as
select unnest(cast($spellings as varchar[])) as spelling, unnest(cast($codes as varchar[])) as code;

set variable unlisted = {'spellings': cast($unlisted as varchar[]), 'remedy': cast($remedy as varchar)};

create or replace temp view placed as
select * exclude (is_unlisted) replace (
    case when is_unlisted then 'faulty rows' else skipped end as skipped,
    case when is_unlisted then fault('location {} matches none of the hub''s locations', location, remedy := getvariable('unlisted').remedy) end as problem
)
from (
    select *, len(getvariable('unlisted').spellings) > 0 and skipped is null and list_contains(getvariable('unlisted').spellings, location) as is_unlisted
    from chosen
);
