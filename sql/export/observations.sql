-- A hub's observations as a hubverse time series.
select target_end_date, location, target, observation, as_of from observation_vintages where hub = $hub order by all;
