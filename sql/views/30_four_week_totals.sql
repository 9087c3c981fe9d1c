create or replace view main.four_week_totals as
select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, first_week as first_week, first_week + 21 as last_week,
    total_lower_95 as lower_95, total_lower_80 as lower_80, total as total, total_upper_80 as upper_80,
    total_upper_95 as upper_95, simulated as simulated
from recal_store.path_summaries
join recal_store.hubs using (hub);

comment on view main.four_week_totals is 'One row is a place at a round: the sum of the four weeks after the newest reported.';
