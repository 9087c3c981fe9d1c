-- One row is a target of which the incoming observations would change most stored values, in the places that they
-- cover: how many, and of how many. The newest three weeks do not count, as they are revised all the time.
-- Reads: tidy_observations
with stored as (
    select target, location, target_end_date, observation, as_of
    from observations
    where hub = $hub and (target, location) in (select (target, location) from tidy_observations)
    qualify target_end_date <= max(target_end_date) over (partition by target) - 21
),

incoming as (
    select target, location, target_end_date, arg_max(observation, coalesce(as_of, target_end_date)) as observation, max(as_of) as as_of
    from tidy_observations
    where observation is not null
    group by all
)

select
    target,
    count(*) filter (incoming.observation != stored.observation and coalesce(incoming.as_of >= stored.as_of, true)) as changed,
    -- Weeks with no cases are alike in any series.
    count(*) filter (stored.observation != 0 or incoming.observation != 0) as settled
from stored
left join incoming using (target, location, target_end_date)
group by target
having changed > settled / 2 and count(distinct target_end_date) > 1;
