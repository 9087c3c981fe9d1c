create or replace view main.earlier_issues as
select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, horizon as horizon, target_end_date as target_end_date, level as level,
    base_value as base_value, value as value, replaced_at as replaced_at, reason as reason, simulated as simulated
from recal_store.earlier_issues
join recal_store.reissues using (hub, model, target, method, reference_date, run_id)
join recal_store.hubs using (hub);

comment on view main.earlier_issues is 'One row is a level of a forecast as it stood before its round was issued again, or withdrawn.';
comment on column main.earlier_issues.reason is 'Why it was replaced.';
