-- Make one target of spellings that differ only in their kind or amount of space.
update staged
set target = plain
from (
    select target as spelling, trim(regexp_replace(target, '[\s\p{Z}\p{C}]+', ' ', 'g')) as plain
    from (select distinct target from staged)
    where plain != spelling
)
where target = spelling;
