create or replace view main.nowcasts as
with levels as (
    select
        cast(position as integer) as position,
        cast(case position when 1 then 0.01 when 2 then 0.025 when 22 then 0.975 when 23 then 0.99 else 0.05 * (position - 2) end as decimal(7, 6)) as level
    from range(1, 24) as positions (position)
)

select
    hub as hub, target as target, location as location, reference_date as reference_date,
    target_end_date as target_end_date, reported as reported, level as level,
    coalesce(quantiles[position], reported) as value, simulated as simulated
from recal_store.nowcasts
join recal_store.hubs using (hub)
cross join levels;

comment on view main.nowcasts is 'One row is a level of what a recent week''s report will come to, as a round saw it.';
comment on column main.nowcasts.value is 'The quantile of the week''s final value.';
