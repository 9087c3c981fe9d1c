create or replace view main.lagged_observations as
with rounds as (
    select distinct hub, reference_date, target_end_date as first_end from recal_store.features
),

weeks as (
    select distinct
        hub, reference_date, lag_weeks,
        first_end - 7 * cast(floor((first_end - reference_date) / 7) + lag_weeks as integer) as target_end_date
    from rounds, range(1, 13) as lags (lag_weeks)
)

select
    hub as hub, target as target, location as location, reference_date as reference_date,
    cast(lag_weeks as integer) as lag_weeks, target_end_date as target_end_date,
    arg_max(observation, coalesce(as_of, known_after)) as observation
from weeks
join recal_store.revisions using (hub, target_end_date)
where main.is_known(known_after, reference_date)
group by hub, target, location, reference_date, lag_weeks, target_end_date;

comment on view main.lagged_observations is 'One row is one of the 12 weeks before a round, as that round knew it.';
