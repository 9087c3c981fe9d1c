-- One row: how many values were reported before their week's end, how many are suppressed, and the first of those.
-- The former are kept among the vintages, and used for nothing.
-- Reads: in_weeks
select count(*) filter (as_of < target_end_date), count(*) filter (suppressed), min(row) filter (suppressed)
from in_weeks
where skipped is null;
