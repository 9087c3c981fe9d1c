-- `differenced`, with the zeros that a file leaves out.
-- Reads: differenced, implied_zeros
-- Leaves: filled
create or replace temp view filled as
from differenced
union all
select cast(target as varchar), cast(location as varchar), cast(day as date), null, 0 from implied_zeros;
