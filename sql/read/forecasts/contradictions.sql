-- Mark the rows whose dates were found to contradict the others.
-- Reads: contradictions, staged
-- Leaves: staged
update staged
set problem = fault(cause, target_end_date, remedy := remedy)
from contradictions as found
where
    skipped is null and staged.file = found.file and staged.target = found.target
    and staged.reference_date = cast(found.reference_date as date)
    and target_end_date - staged.reference_date - 7 * horizon = found."offset";
