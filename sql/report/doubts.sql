-- One row is something doubtful about the round's inputs: a finding, or rows that were left out of it.
with newest as (
    select $reference_date = max(reference_date) as is_newest from rounds where hub = $hub and model = $model and target = $target
)

select kind, message, null as path, null as row_count, coalesce(locations, []) as locations
from findings
where hub = $hub and model = $model and target = $target and reference_date = $reference_date and kind != 'interrupted'
union all
select 'interrupted', '', null, null, [location] from interruptions where hub = $hub and target = $target and reference_date = $reference_date
union all
select 'partial week', '', null, null, case when bool_and(is_total or is_subtotal) then list(distinct location) else [] end
from recal_store.nowcasts
join locations using (hub, location)
where hub = $hub and target = $target and reference_date = $reference_date and is_guessed
having count(*) > 0
union all
select replace(aspect, 'doubt: ', ''), '', null, null, []
from recal_store.readings
where hub = $hub and aspect like 'doubt: %' and list_contains(choices, $target)
union all
select 'left out', reason, path, row_count, []
from left_out, newest
where
    hub = $hub and coalesce(target = $target, true)
    and case
        when model is not null then model = $model and (reference_date = $reference_date or (is_newest and reference_date > $reference_date))
        else coalesce($reference_date - target_end_date between 0 and 35, is_newest)
    end
order by path nulls first, message;
