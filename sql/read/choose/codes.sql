-- One row is a spelling of a location whose rows are kept.
-- Leaves: codes
create or replace temp table codes as
select unnest(cast($spellings as varchar[])) as spelling, unnest(cast($codes as varchar[])) as code;
