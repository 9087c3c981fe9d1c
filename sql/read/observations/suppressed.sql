-- How many observations are suppressed, and the first of them; no row if none is.
-- Reads: staged
select count(*), min(rowid) from staged where suppressed and skipped is null having count(*) > 0;
