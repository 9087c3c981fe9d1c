-- One row is a week of the round that may still be revised, with what it is likely to come to.
select
    location, target_end_date, reported, median as nowcast, quantiles[4] as nowcast_lower, quantiles[20] as nowcast_upper,
    quantiles[2] as nowcast_lower_95, quantiles[22] as nowcast_upper_95
from recal_store.nowcasts
where hub = $hub and target = $target and reference_date = $reference_date and quantiles is not null
order by location, target_end_date;
