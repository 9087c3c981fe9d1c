create or replace view main.observation_vintages as
-- Where a source keeps no vintages, a revised week has its first value, undated, and one for each day that it changed.
with revised as (
    select hub, target, location, target_end_date, as_of, observation
    from recal_store.revisions
    where (hub, target) in (select (hub, target) from recal_store.observations where as_of is null)
    qualify count(*) over (partition by hub, target, location, target_end_date) > 1
),

vintages as (
    select hub, target, location, target_end_date, as_of, observation
    from recal_store.observations
    anti join revised using (hub, target, location, target_end_date)
    union all
    select * from revised
)

select
    hub as hub, target as target, location as location, target_end_date as target_end_date, as_of as as_of,
    observation as observation, observation < 0 as negative
from vintages;

comment on view main.observation_vintages is 'One row is a week''s value in one vintage, as given.';
comment on column main.observation_vintages.as_of is 'The date of the vintage. Null for a first value, if the source keeps no vintages.';
