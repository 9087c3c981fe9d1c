-- Rows with a problem have been noted, and go no further. An empty reason keeps them out of the count of skipped rows.
update staged set skipped = '', problem = null where problem.cause is not null;
