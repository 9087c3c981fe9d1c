-- One row is a scored place at a round: what was said of its latest week, and how the weeks around that turned out.
with final as (
    select target, location, target_end_date as week, observation * multiplier as size
    from observations
    join recal_store.targets using (hub, target)
    where observation >= 0
),

settled as (
    from final qualify week <= max(week) over (partition by target) - 70
),

fortnights as (
    select target, location, week + offset_days as latest_week, sum(size) filter (offset_days > 0) as before, sum(size) filter (offset_days <= 0) as after
    from settled, unnest([14, 7, 0, -7]) as offsets (offset_days)
    group by all
    having count(*) = 4
),

years as (
    select
        target, location, week as latest_week,
        avg(size) over (partition by target, location order by week range between interval 26 weeks preceding and interval 26 weeks following) as year_mean
    from final
),

ratios as (
    select *, (year_mean + 1) / (median(year_mean) over (partition by target, location) + 1) as year_ratio from years
),

marked as (
    select
        target, location, reference_date,
        bool_or(reason = 'far above expected') as surprise, bool_or(reason = 'high for the time of year') as season
    from signals
    group by all
),

limits as (
    select target, location, reference_date, forecast_limit is not null as has_surprise, season_limit is not null as has_season
    from recal_store.growth
    join recal_store.baselines using (hub, model, target, method, location, reference_date)
)

select
    target, chance_growing, direction, too_small, before, after, year_ratio, has_surprise, has_season,
    coalesce(surprise, false) as surprise, coalesce(season, false) as season
from growth
join locations using (hub, location)
join limits using (target, location, reference_date)
left join fortnights using (target, location, latest_week)
left join ratios using (target, location, latest_week)
left join marked using (target, location, reference_date)
where reference_date - latest_week <= 28
qualify scored or not bool_or(scored) over ();
