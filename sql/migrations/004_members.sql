-- Format 4: the hub's other models.

-- One row is a member's file, as it was when last read.
create table recal_store.member_files (hub varchar, member varchar, path varchar, reference_date date, version varchar);

-- One row is a member's forecast, at the levels 0.025, 0.25, 0.5, 0.75 and 0.975.
create table recal_store.members (
    hub varchar, member varchar, target varchar, location varchar, reference_date date, horizon integer,
    target_end_date date, q1 float, q2 float, q3 float, q4 float, q5 float
);

-- One row is how a member stood when a round was issued.
create table recal_store.member_weights (
    hub varchar, model varchar, target varchar, method varchar, reference_date date, horizon integer, member varchar,
    weight double, relative_loss double, recent_rounds double
);

-- The part of `d` that is the members'.
alter table recal_store.issued add column members double default 0;

-- `coefficient` is now the prior's plus a share of `fitted`, the series' own, from which the next fit starts.
alter table recal_store.coefficients add column fitted double;
