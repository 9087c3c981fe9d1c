-- Format 6: what lets a pull be repeated, and a round be added without replaying the members' past.

-- One row is the commit that a run read, of a hub on GitHub.
create table recal_store.commits (run_id varchar, source_commit varchar);

-- One row is the members' shift at the five levels, in spreads, and their disagreement, as first found for a forecast.
create table recal_store.consensus (
    hub varchar, model varchar, target varchar, method varchar, location varchar, reference_date date, horizon integer,
    s1 double, s2 double, s3 double, s4 double, s5 double, disagreement double
);
