-- A hub's observations as a hubverse time series.
select target_end_date, location, target, observation, as_of from recal_store.observations where hub = $hub order by all;
