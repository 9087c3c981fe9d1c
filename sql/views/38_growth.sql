create or replace view main.growth as
select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, latest_week as latest_week, chance_growing as chance_growing,
    case
        when chance_growing > 0.9 then 'growing'
        when chance_growing > 0.75 then 'likely growing'
        when chance_growing < 0.1 then 'declining'
        when chance_growing < 0.25 then 'likely declining'
        when chance_growing is not null then 'not changing or unclear'
    end as direction,
    weekly_change as weekly_change, too_small as too_small, sudden_fall as sudden_fall, after_dip as after_dip,
    simulated as simulated
from recal_store.growth
join recal_store.hubs using (hub)
where latest_week is not null;

comment on view main.growth is 'One row is a place at a round: is it growing now, and how fast?';
comment on column main.growth.too_small is 'True if both pairs of weeks average under 10 (0.1 for a percentage or a rate).';
