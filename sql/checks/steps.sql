-- One row is a week at which most locations' observations take one large, lasting step. The $unpooled have no say.
-- Reads: observed
with sides as (
    select
        target_end_date,
        min(observation) over before as low_before, max(observation) over before as high_before,
        min(observation) over after as low_after, max(observation) over after as high_after,
        count(*) over before + count(*) over after as weeks
    from observed
    where not list_contains(cast($unpooled as varchar[]), location)
    window
        before as (partition by location order by target_end_date range between interval 21 days preceding and interval 7 days preceding),
        after as (partition by location order by target_end_date range between current row and interval 14 days following)
),

steps as (
    select
        target_end_date,
        greatest(low_after / (high_before + getvariable('noise')), 1)
        * least(case when low_before > 0 then (high_after + getvariable('noise')) / low_before end, 1) as step
    from sides
    where weeks >= 5 and high_before > 0 and high_after > 0 and target_end_date >= $since
)

select target_end_date, median(step) as typical
from steps
group by all
having typical not between 1 / $far and $far
order by target_end_date;
