-- Format 5: trends. Those of earlier rounds are filled in after the migration, from what each round knew.

-- One row is an issued forecast beside the latest week that its round knew of.
create table recal_store.trends (
    hub varchar, model varchar, target varchar, method varchar, location varchar, reference_date date,
    horizon integer, target_end_date date, latest_week date, latest_reported double, latest_expected double,
    weeks_filling integer, chance_of_rise double, too_small boolean
);
