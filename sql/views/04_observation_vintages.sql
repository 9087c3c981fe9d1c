create or replace view observation_vintages as
select
    hub as hub, target as target, location as location, target_end_date as target_end_date, as_of as as_of,
    observation as observation, observation < 0 as negative
from recal_store.observations;

comment on view observation_vintages is 'One row is a week''s observation in one vintage, as the source gave it.';
comment on column observation_vintages.as_of is 'The date of the vintage. Null if the source keeps no vintages.';
