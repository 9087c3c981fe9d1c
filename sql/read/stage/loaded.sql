-- One row is a row of a forecast or observation file. It is only added to: see staged.sql.
-- `skipped` is why it goes no further, or null if it does;
-- `problem` says what is wrong with it, with {} standing for `culprit`, the text at fault.
-- In its remedy, {} stands for the setting that ignores the horizon.
-- Leaves: loaded
create or replace temp table loaded (
    file integer,
    target varchar,
    location varchar,
    reference_date date,
    horizon integer,
    target_end_date date,
    as_of date,
    level double,
    value double,
    quantiles double[],
    extras varchar[],
    suppressed boolean,
    skipped varchar,
    problem struct(cause varchar, culprit varchar, remedy varchar)
);
