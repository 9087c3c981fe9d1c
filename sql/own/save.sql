-- Store `own_rows`, a row a forecast with its flat rival and its member, and `own_cells`, a row a level of one.
-- Reads: own_cells, own_rows
insert into recal_store.flat_forecasts
select $hub, $target, location, reference_date, horizon, latest, floor, scale from own_rows;

insert into recal_store.smoothed_forecasts
select $hub, $target, location, reference_date, horizon, q1, q2, q3, q4, q5 from own_rows;

insert into recal_store.forecasts
select $hub, 'recal-history', $target, location, reference_date, horizon, target_end_date, level, value, interpolated
from own_cells
join own_rows using (row);
