-- Format 10: interrupted reporting, how each source was read, reissued rounds, and taking a run back.

-- One row is a week whose report, as a round knew it, was a collapse of reporting or its backlog.
create table recal_store.interruptions (
    hub varchar, target varchar, location varchar, reference_date date, target_end_date date, observation double
);

-- One row is something that was settled about a source when it was read, such as the column of its observations.
create table recal_store.readings (hub varchar, source varchar, aspect varchar, choices varchar[]);

-- What a round was issued from, beside its base: its members, or for recal's own forecast, its observations.
alter table recal_store.rounds add column inputs_digest varchar;

-- One row is a time that a round was taken back, to be issued again or because it was withdrawn.
create table recal_store.reissues (
    hub varchar, model varchar, target varchar, method varchar, reference_date date, run_id varchar,
    replaced_at timestamp, reason varchar
);

-- One row is a level that such a round had been issued with.
create table recal_store.earlier_issues (
    hub varchar, model varchar, target varchar, method varchar, location varchar, reference_date date, horizon integer,
    target_end_date date, level decimal(7, 6), base_value double, value double, run_id varchar
);

-- One row is a run that can be taken back. The runs of one command share a `command`.
create table recal_store.undo_steps (step integer, command varchar, run_id varchar, of_hub varchar, what varchar);

-- One row is a table that such a run changed: the dates of the rows that it touched, and some of those as they were.
create table recal_store.undo_rows (step integer, table_name varchar, days varchar[], arrow_rows blob);
