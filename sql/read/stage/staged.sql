-- One row is a loaded row, numbered in the files' order. This is the first of a chain of views with the same columns,
-- each made from the one before by one step. A row that a step drops stays in, with the reason as `skipped`; `problem`
-- is what that step found wrong with it. A step's choices are variables, which cost nothing when they are empty.
-- Reads: loaded
-- Leaves: staged

-- Spellings that differ only in their kind or amount of space, or in how an accent is encoded, are one target.
create or replace temp macro plain_target(spelling) as trim(regexp_replace(nfc_normalize(spelling), '[\s\p{Z}\p{C}]+', ' ', 'g'));

set variable has_odd_targets = (select bool_or(plain_target(target) != target) from (select distinct target from loaded));

create or replace temp view staged as
select rowid as row, * replace (
    case when getvariable('has_odd_targets') then plain_target(target) else target end as target,
    case when problem.cause is null then skipped else 'faulty rows' end as skipped
)
from loaded;
