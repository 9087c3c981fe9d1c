-- One row is a level of a forecast, from any layout.
-- Leaves: tidy_forecasts
create or replace temp table tidy_forecasts (
    target varchar,
    location varchar,
    reference_date date,
    horizon integer,
    target_end_date date,
    level decimal(7, 6),
    value double,
    interpolated boolean
);
