-- One row is a target of which the incoming observations would change most stored values, in the places that they
-- cover: how many, how many of those unlike a revision, and of how many. The newest three weeks do not count, as they
-- are revised all the time. A revision, such as a new population, moves a place's weeks in step and not far: each
-- within 5% of their median ratio, and that within a quarter of 1.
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
),

compared as (
    select
        target, target_end_date, stored.observation as old, incoming.observation as new,
        new != old and coalesce(incoming.as_of >= stored.as_of, true) as is_changed,
        median(case when new > 0 and old > 0 then new / old end) over (partition by target, location) as ratio
    from stored
    left join incoming using (target, location, target_end_date)
)

select
    target,
    count(*) filter (is_changed) as changed,
    count(*) filter (is_changed and not coalesce(ratio between 0.8 and 1.25 and abs(new - ratio * old) <= 0.05 * abs(new), false)),
    -- Weeks with no cases are alike in any series.
    count(*) filter (old != 0 or new != 0) as settled
from compared
group by target
having changed > settled / 2 and count(distinct target_end_date) > 1;
