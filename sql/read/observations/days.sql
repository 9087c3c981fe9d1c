-- One row is a date of a target: its rows, those with a vintage, and what is stored of the target.
-- Reads: vintaged
with days as (
    select target, target_end_date as day, count(*) as rows, count(as_of) as dated, count(value) as filled
    from vintaged
    where skipped is null
    group by all
),

forecast as (
    select target, isodow(max(target_end_date)) as forecast_day, max(reference_date) as last_round
    from recal_store.forecasts
    where hub = $hub
    group by all
),

observed as (
    select target, isodow(max(target_end_date)) as stored_day from recal_store.revisions where hub = $hub group by all
)

select *, target in (select target from recal_store.days where hub = $hub) as was_daily
from days
left join forecast using (target)
left join observed using (target)
order by target, day;
