create or replace macro main.growth_record_as_of(day) as table
with weeks as (
    select hub, target, location, target_end_date + unnest([14, 7, 0, -7]) as latest_week, unnest([-1, -1, 1, 1]) * observation as part
    from main.outcomes_as_of(day)
),

outcomes as (
    select hub, target, location, latest_week, round(sum(part), 9) > 0 as grew
    from weeks
    group by hub, target, location, latest_week
    having count(*) = 4
),

judged as (
    select growth.*, cast(grew as integer) as grew
    from main.growth
    join recal_store.locations using (hub, location)
    join outcomes using (hub, target, location, latest_week)
    where chance_growing is not null and not too_small and reference_date <= cast(day as date)
    qualify scored or not bool_or(scored) over (partition by hub, target)
)

select
    hub as hub, model as model, target as target, method as method, direction as direction, count(*) as forecasts,
    avg(chance_growing) as mean_chance, avg(grew) as share_grown, avg(pow(chance_growing - grew, 2)) as brier_score,
    simulated as simulated
from judged
group by hub, model, target, method, direction, simulated;

comment on macro table main.growth_record_as_of is 'The view growth_record as it stood on that date.';

create or replace view main.growth_record as
select
    hub as hub, model as model, target as target, method as method, direction as direction, forecasts as forecasts,
    mean_chance as mean_chance, share_grown as share_grown, brier_score as brier_score, simulated as simulated
from main.growth_record_as_of('9999-01-01');

comment on view main.growth_record is 'One row is how often it had really been growing when one direction was given, where numbers were not too small.';
comment on column main.growth_record.mean_chance is 'The mean of their chances of growing.';
comment on column main.growth_record.brier_score is 'The mean squared error of those chances.';
