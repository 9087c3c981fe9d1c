-- One row is a nowcast of one of $rounds.
select
    reference_date, location, target_end_date, share, is_outcome, is_guessed, is_replayed,
    coalesce(quantiles, list_resize([reported], 23, reported)) as quantiles
from recal_store.nowcasts
where hub = $hub and target = $target and reference_date in (select unnest(cast($rounds as date[])))
order by reference_date, location, target_end_date desc;
