-- Mark the rows of locations that the hub does not list.
-- Reads: staged
-- Leaves: staged
update staged
set problem = fault('location {} matches none of the hub''s locations', location, remedy := $remedy)
where skipped is null and list_contains($spellings, location);
