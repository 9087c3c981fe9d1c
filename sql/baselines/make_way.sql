-- Clear the baselines that left out other years.
delete from recal_store.baselines where hub = $hub and years_left_out != cast($years as integer[]);
