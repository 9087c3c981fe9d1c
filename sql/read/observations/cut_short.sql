-- One row: the targets without vintages whose file goes on past the cutoff, and the last whole week that it has.
-- Reads: cutoff, series, totalled
with ends as (
    select target, max(target_end_date) as newest
    from totalled
    where as_of is null and observation is not null
    group by all
    having not is_known(newest - (select early from cutoff), (select day from cutoff))
)

select
    coalesce(list(target order by target), []),
    coalesce(list(case when has_days then week_end(ends.newest + 1, last_day) - 7 else ends.newest end order by target), [])
from ends
join series using (target);
