create or replace view main.interruptions as
select
    hub as hub, target as target, location as location, reference_date as reference_date,
    min(target_end_date) as since_week, max(target_end_date) as until_week
from (
    from recal_store.interruptions
    qualify max(target_end_date) over (partition by hub, target, location, reference_date) - target_end_date < 140
)
group by hub, target, location, reference_date
having reference_date - max(target_end_date) <= 28;

comment on view main.interruptions is
    'One row is a place whose reporting had collapsed, or dumped its backlog, in the four weeks before a round.';
