create or replace view main.signals as
with latest as (
    select distinct hub, model, target, method, location, reference_date, latest_reported, latest_expected from recal_store.trends
),

-- A week that is still filling in is held against a limit by the low end of its nowcast's likely range; or by its
-- report, if that nowcast is a guess from the weeks before.
nowcasts as (
    select
        hub, target, location, reference_date, target_end_date as latest_week,
        case when is_guessed then reported else quantiles[4] end as latest_lower
    from recal_store.nowcasts
),

weeks as (
    select *, coalesce(latest_lower, latest_expected) as at_least
    from recal_store.growth
    join latest using (hub, model, target, method, location, reference_date)
    join recal_store.baselines using (hub, model, target, method, location, reference_date)
    left join recal_store.cut_points using (hub, model, target, method, location, reference_date)
    left join nowcasts using (hub, target, location, reference_date, latest_week)
    anti join main.interruptions using (hub, target, location, reference_date)
    where reference_date - latest_week <= 28
),

-- A new place, or one whose file has no row for a week without cases, may have too few weeks to be forecast.
unforecast_weeks as (
    select
        hub, target, location, reference_date, target_end_date,
        arg_max(observation, coalesce(as_of, known_after)) as observation
    from recal_store.unforecast
    join recal_store.revisions using (hub, target, location)
    where main.is_known(known_after, reference_date) and reference_date - target_end_date <= 28
    group by hub, target, location, reference_date, target_end_date
),

unforecast as (
    select
        hub, model, target, method, location, reference_date, max(target_end_date) as latest_week,
        arg_max(observation, target_end_date) as latest_expected
    from unforecast_weeks
    join recal_store.rounds using (hub, target, reference_date)
    where observation > 0 and model = 'recal-history'
    group by hub, model, target, method, location, reference_date
),

found as (
    select
        *, 1 as position, 'high and growing' as reason, high as compared_with,
        latest_expected / nullif(very_high, 0) as strength
    from weeks
    where latest_expected > high and chance_growing > 0.75 and not too_small
    union all
    select *, 2, 'far above expected', forecast_median, at_least / forecast_limit from weeks where at_least > forecast_limit
    union all
    select *, 3, 'high for the time of year', season_usual, at_least / season_limit from weeks where at_least > season_limit and is_new_high
    union all
    select *, 4, 'first case', null, quiet_weeks from weeks where first_case_week is not null
    union all by name
    select *, 5 as position, 'cases but no forecast' as reason, latest_expected as strength from unforecast
),

-- In a user's own data these are ranked last, so that no other place's rank depends on them.
sums as (
    select hub, location, true as is_sum
    from recal_store.locations
    join recal_store.hubs using (hub)
    where (is_total or is_subtotal) and layout in ('counts', 'own files')
),

counted as (
    select *, count(*) over (partition by hub, model, target, method, location, reference_date) as reasons from found
)

select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, latest_week as latest_week, reason as reason,
    latest_expected as latest_expected, compared_with as compared_with,
    row_number() over (
        partition by hub, model, target, method, reference_date
        order by is_sum nulls first, reasons desc, position, strength desc, location
    ) as rank,
    simulated as simulated
from counted
left join sums using (hub, location)
join recal_store.hubs using (hub);

comment on view main.signals is 'One row is a reason why a place needs a look at a round.';
comment on column main.signals.reason is 'high and growing, far above expected, high for the time of year, first case, or cases but no forecast.';
