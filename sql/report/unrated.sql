-- How many of a hub's newest series have no cut-points, though they would but for the years that are left out.
with newest as (
    from recal_store.baselines where hub = $hub qualify reference_date = max(reference_date) over (partition by target)
)

select count(distinct (target, location))
from newest
anti join recal_store.cut_points using (hub, model, target, method, location, reference_date)
where len(years_left_out) > 0 and past_weeks < $least_weeks and reference_date - oldest_week >= 7 * $least_weeks;
