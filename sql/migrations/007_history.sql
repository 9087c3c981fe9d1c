-- Format 7: the history model.

-- One row is the history model's forecast of a place's next 20 weeks, as first computed for a round. The last four
-- columns are those of `Projections` in recal/history/projection.py, with `shape` as little-endian 32-bit floats.
create table recal_store.projections (
    hub varchar, target varchar, location varchar, reference_date date, edition date, latest_week date,
    start double, floor double, bound double, shape blob
);

-- One row is the share of the way to the history model that a round and horizon were moved.
create table recal_store.history_shares (
    hub varchar, model varchar, target varchar, method varchar, reference_date date, horizon integer, share double
);

-- The part of `d` that is the history model's.
alter table recal_store.issued add column history double default 0;
