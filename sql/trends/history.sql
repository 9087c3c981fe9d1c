-- One row is a week's first report or a revision of it, in the order in which they became known.
-- Reads: trend_places, trend_weeks
select known_after, week, place as location, observation as value
from recal_store.revisions
join trend_places using (location)
join trend_weeks using (target_end_date)
where hub = $hub and target = $target
order by known_after, as_of;
