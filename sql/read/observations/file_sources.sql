-- One row is a file of observations, with its source.
-- Leaves: file_sources
create or replace temp table file_sources as
select generate_subscripts(sources, 1) - 1 as file, unnest(sources) as source from (select cast($sources as varchar[]) as sources);
