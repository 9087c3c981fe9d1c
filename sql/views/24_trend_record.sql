create or replace macro main.trend_record_as_of(day) as table
with judged as (
    select trends.*, later.observation > earlier.observation as rose
    from main.trends
    join recal_store.locations using (hub, location)
    join main.outcomes_as_of(day) as later using (hub, target, location, target_end_date)
    join main.outcomes_as_of(day) as earlier
        on earlier.hub = trends.hub and earlier.target = trends.target and earlier.location = trends.location
        and earlier.target_end_date = latest_week
    where scored and chance_of_rise is not null and reference_date <= cast(day as date)
)

select
    hub as hub, model as model, target as target, method as method, trend as trend, count(*) as forecasts,
    avg(chance_of_rise) as mean_chance, avg(cast(rose as integer)) as share_risen,
    avg(pow(chance_of_rise - cast(rose as integer), 2)) as brier_score, simulated as simulated
from judged
group by hub, model, target, method, trend, simulated;

comment on macro table main.trend_record_as_of is 'The view trend_record as it stood on that date.';

create or replace view main.trend_record as
select
    hub as hub, model as model, target as target, method as method, trend as trend, forecasts as forecasts,
    mean_chance as mean_chance, share_risen as share_risen, brier_score as brier_score, simulated as simulated
from main.trend_record_as_of('9999-01-01');

comment on view main.trend_record is 'One row is how often the forecasts of one trend were followed by a rise.';
