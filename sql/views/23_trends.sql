create or replace view main.trends as
select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, horizon as horizon, target_end_date as target_end_date,
    latest_week as latest_week, latest_reported as latest_reported, latest_expected as latest_expected,
    chance_of_rise as chance_of_rise,
    case
        when chance_of_rise > 0.9 then 'growing'
        when chance_of_rise > 0.75 then 'likely growing'
        when chance_of_rise < 0.1 then 'declining'
        when chance_of_rise < 0.25 then 'likely declining'
        when chance_of_rise is not null then 'not changing or unclear'
    end as trend,
    too_small as too_small, weeks_filling as weeks_filling, simulated as simulated
from recal_store.trends
join recal_store.hubs using (hub);

comment on view main.trends is 'One row is a forecast beside the latest reported week: is it rising?';
