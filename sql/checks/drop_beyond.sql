-- Drop a model's forecasts whose median lies beyond the ceiling, or (for no model) such observations.
-- One row of the result is a file that had some.
-- Leaves: beyond
create or replace temp table beyond as
select location, reference_date, horizon
from recal_store.forecasts
where hub = $hub and model = $model and target = $target and level = 0.5 and value > $ceiling;

delete from recal_store.forecasts
where
    hub = $hub and model = $model and target = $target
    and (location, reference_date, horizon) in (select (location, reference_date, horizon) from beyond);

delete from recal_store.revisions
where hub = $hub and cast($model as varchar) is null and target = $target and observation > $ceiling;

select path, reference_date, count(*)
from beyond
join recal_store.files using (reference_date)
where hub = $hub and model = $model
group by all
order by all;
