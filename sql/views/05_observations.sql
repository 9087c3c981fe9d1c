create or replace macro main.observations_as_of(day) as table
select
    hub as hub, target as target, location as location, target_end_date as target_end_date,
    max(as_of) as as_of,
    arg_max(observation, coalesce(as_of, known_after)) as observation
from recal_store.revisions
where main.is_known(known_after, cast(day as date))
group by hub, target, location, target_end_date;

comment on macro table main.observations_as_of is 'The view observations as a round of that date knew it.';

create or replace view main.observations as
select
    hub as hub, target as target, location as location, target_end_date as target_end_date, as_of as as_of,
    observation as observation, observation < 0 as negative
from main.observations_as_of('9999-01-01');

comment on view main.observations is
    'One row is a week''s latest observation. For any other date: from observations_as_of(''2025-01-11'').';
