-- One row is an earlier forecast's outcome as one round takes it, where that is not as reported: its nowcast's median,
-- or NaN if too little is in or its reporting was interrupted.
-- Reads: panel_locations, panel_rounds
with taken as (
    select location, reference_date, target_end_date, case when is_outcome then median else 'nan' end as value
    from recal_store.nowcasts
    where hub = $hub and target = $target and (median != reported or not is_outcome)
    union all
    select location, reference_date, target_end_date, cast('nan' as double) from recal_store.interruptions where hub = $hub and target = $target
)

select later.round_index as known_to, made.round_index, location_index, max(value) as value  -- NaN is the largest
from taken
join panel_rounds as later on later.reference_date = taken.reference_date
join panel_rounds as made on made.target_end_date = taken.target_end_date and made.round_index < later.round_index
join panel_locations using (location)
group by all
order by all;
