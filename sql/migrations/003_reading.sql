-- Format 3: what reading a hub decided, left out and found.

-- One row is rows of a file, or a whole file, that could not be used when it was last read.
create table recal_store.left_out (
    run_id varchar, hub varchar, path varchar, place varchar, reason varchar, "rows" bigint, model varchar,
    target varchar, reference_date date, target_end_date date
);

-- One row is the one value that a target's forecasts have of an extra task id.
create table recal_store.task_ids (hub varchar, target varchar, name varchar, value varchar);

-- One row is where a target's observations come from: the sources' keys, and their files in words.
create table recal_store.truth (hub varchar, target varchar, sources varchar[], files varchar);

-- One row is something that looked wrong in the data when `reference_date` was the newest round.
create table recal_store.findings (
    hub varchar, model varchar, target varchar, reference_date date, kind varchar, message varchar, locations varchar[]
);
