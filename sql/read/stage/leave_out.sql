-- Rows with a problem have been noted, and go no further.
-- Reads: staged
-- Leaves: staged
update staged set skipped = 'faulty rows', problem = null where problem.cause is not null;
