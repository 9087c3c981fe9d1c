create or replace macro main.outcomes_as_of(day) as table
with newest as (
    select hub, target, max(reference_date) as reference_date
    from recal_store.nowcasts
    where reference_date <= cast(day as date)
    group by hub, target
),

-- The newest round says how many weeks are still open, even if later weeks have been reported since.
still_open as (
    select hub, target, location, weeks_back, target_end_date as week, reported, since.observation is not null as is_interrupted
    from recal_store.nowcasts
    join newest using (hub, target, reference_date)
    left join recal_store.interruptions as since using (hub, target, location, reference_date, target_end_date)
    where not is_outcome
),

observed as (
    select *, (max(target_end_date) over (partition by hub, target) - target_end_date) // 7 as weeks_back
    from main.observations_as_of(day)
)

select
    hub as hub, target as target, location as location, target_end_date as target_end_date, as_of as as_of,
    observation as observation
from observed
anti join (select hub, target, location, weeks_back from still_open where not is_interrupted) using (hub, target, location, weeks_back)
anti join (
    select hub, target, location, week as target_end_date, reported as observation from still_open where is_interrupted
) using (hub, target, location, target_end_date, observation);

comment on macro table main.outcomes_as_of is
    'The observations of that date that forecasts are judged by: without the recent weeks that are far from settled, or interrupted.';
