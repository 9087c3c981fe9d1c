-- One row is a row of a forecast or observation file. `skipped` is why it goes no further, or null if it does;
-- `problem` says what is wrong with it, with {} standing for `culprit`, the text at fault.
-- In its remedy, {} stands for the setting that ignores the horizon.
-- Leaves: staged
create or replace temp table staged (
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
