create or replace view main.findings as
select
    hub as hub, model as model, target as target, reference_date as reference_date, kind as kind, message as message,
    locations as locations
from recal_store.findings;

comment on view main.findings is 'One row is something that looked wrong in the data when that round was the newest.';
comment on column main.findings.kind is 'The check that found it.';
comment on column main.findings.message is 'What looked wrong, and what to do about it.';
comment on column main.findings.locations is 'The locations that it concerns; null if it concerns them all.';
