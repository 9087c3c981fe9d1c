-- Format 1. These tables are private; the views in sql/views/ are the public surface.
create schema recal_store;

create table recal_store.format (version integer not null);
insert into recal_store.format values (0);

-- One row is a run. `settings` and `warnings` are JSON.
create table recal_store.runs (
    run_id varchar, hub varchar, started_at timestamp, finished_at timestamp, status varchar, message varchar,
    version varchar, settings varchar, warnings varchar, new_rounds integer
);

-- One row is a file that a run saw.
create table recal_store.run_inputs (run_id varchar, path varchar, sha256 varchar);

-- One row is something that changed after it was stored.
create table recal_store.changes (run_id varchar, hub varchar, kind varchar, subject varchar, detail varchar);

-- One row is a hub. `inputs` (JSON) holds the settings that decide what is read, and `config` its hub-config.
-- The observations are those of the files hashed in `observations_hash`, as known on `observed_through`.
create table recal_store.hubs (
    hub varchar, source varchar, layout varchar, title varchar, maintainer varchar, simulated boolean,
    inputs varchar, config varchar, observations_source varchar, observations_hash varchar, observed_through date
);

create table recal_store.targets (
    hub varchar, target varchar, description varchar, unit varchar, multiplier double, ceiling double
);

create table recal_store.locations (
    hub varchar, location varchar, location_name varchar, abbreviation varchar, population double,
    is_county boolean, scored boolean
);

-- One row is the file that a model's round was last read from.
create table recal_store.files (hub varchar, model varchar, reference_date date, path varchar, sha256 varchar);

-- One row is a level of a base forecast, as the hub's newest file has it.
create table recal_store.forecasts (
    hub varchar, model varchar, target varchar, location varchar, reference_date date, horizon integer,
    target_end_date date, level decimal(7, 6), value double, interpolated boolean
);

-- One row is a week in a vintage. as_of is null where the source keeps no vintages.
create table recal_store.observations (
    hub varchar, target varchar, location varchar, target_end_date date, as_of date, observation double
);

-- One row is an observation that its source has since rewritten or removed.
create table recal_store.replaced_observations (
    run_id varchar, hub varchar, target varchar, location varchar, target_end_date date, as_of date,
    observation double
);

-- One row is a week's first report or a later change to it: `observations` without the repeats and blanks.
-- A round may use it if known_after < reference_date.
create table recal_store.revisions (
    hub varchar, target varchar, location varchar, target_end_date date, as_of date, known_after date,
    observation double
);

-- One row is a forecast's features, as first computed.
create table recal_store.features (
    hub varchar, model varchar, target varchar, location varchar, reference_date date, horizon integer,
    target_end_date date, spread double,
    last_error double, last_error_size double, two_week_error double, mean_error double, mean_error_size double,
    growth double, forecast_growth double, forecast_vs_fortnight double, forecast_vs_quarter double,
    spread_change double, skew double, other_growth double, other_lead double,
    relative_sharpness double, relative_size double,
    all_error double, all_growth double, all_forecast_growth double, all_other_growth double
);

-- One row is the settings (JSON) that a method's results were computed with.
create table recal_store.recipes (hub varchar, model varchar, target varchar, method varchar, settings varchar);

-- One row is a round that a method has issued.
create table recal_store.rounds (
    hub varchar, model varchar, target varchar, method varchar, reference_date date, run_id varchar
);

-- One row is a level of a recalibrated forecast. `unclipped` is `value` before it was held to the possible
-- range, and is what feedback is taken on.
create table recal_store.issued (
    hub varchar, model varchar, target varchar, method varchar, location varchar, reference_date date,
    horizon integer, target_end_date date, level decimal(7, 6), base_value double, value double,
    interpolated boolean, unclipped double, p double, i double, d double, saturated boolean
);

-- One row is a coefficient of the pooled scorecaster that is not zero.
create table recal_store.coefficients (
    hub varchar, model varchar, target varchar, method varchar, reference_date date, horizon integer,
    level decimal(7, 6), feature varchar, coefficient double
);
