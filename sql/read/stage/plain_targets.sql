-- Make one target of spellings that differ only in their kind or amount of space, or in how an accent is encoded.
-- Reads: staged
-- Leaves: staged, target_spellings
create or replace temp table target_spellings as select distinct target as spelling from staged;

update staged
set target = plain
from (select spelling, trim(regexp_replace(nfc_normalize(spelling), '[\s\p{Z}\p{C}]+', ' ', 'g')) as plain from target_spellings)
where target = spelling and plain != spelling;
