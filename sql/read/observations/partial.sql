-- How many values were reported before their week's end. They are kept among the vintages, and used for nothing.
-- Reads: staged
select count(*) from staged where skipped is null and as_of < target_end_date;
