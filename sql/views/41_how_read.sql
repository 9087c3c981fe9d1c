create or replace view main.how_read as
select hub as hub, source as source, choices[1] as description
from recal_store.readings
where aspect = 'description';

comment on view main.how_read is 'One row is a source of your own observations, with how it was last read.';
comment on column main.how_read.source is '"observations", and the targets that the run named, if any.';
comment on column main.how_read.description is 'What "recal check" printed of it.';
