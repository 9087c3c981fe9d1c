-- The staged rows, less a target's that are for another value of a task id than its forecasts are.
-- Reads: staged
-- Leaves: chosen
set variable task_values = cast($wanted as struct(target varchar, position integer, value varchar, reason varchar)[]);

create or replace temp view chosen as
select * replace (
    case
        when len(getvariable('task_values')) = 0 or skipped is not null or extras is null then skipped
        else list_filter(
            getvariable('task_values'),
            lambda wanted: wanted.target = target and not is_blank(extras[wanted.position])
                and plain_value(extras[wanted.position]) != plain_value(wanted.value)
        )[1].reason
    end as skipped
)
from staged;
