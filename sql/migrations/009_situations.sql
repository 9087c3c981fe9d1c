-- Format 9: activity and paths. Those of earlier rounds are filled in after the migration, from what each round knew.

-- One row is a round whose rows are in the tables below. `mark` tells which thresholds and cut-points they follow.
create table recal_store.situated (
    hub varchar, model varchar, target varchar, method varchar, reference_date date, mark varchar
);

-- One row is the cut-points of a place's activity at a round, in the target's units.
create table recal_store.cut_points (
    hub varchar, model varchar, target varchar, method varchar, location varchar, reference_date date, source varchar,
    low double, moderate double, high double, very_high double
);

-- One row is a forecast's chances of passing those.
create table recal_store.activity_chances (
    hub varchar, model varchar, target varchar, method varchar, location varchar, reference_date date, horizon integer,
    target_end_date date, above_low double, above_moderate double, above_high double, above_very_high double
);

-- One row is what a place's paths say of its peak, which is null if no wave is under way, and of its next four weeks.
create table recal_store.path_summaries (
    hub varchar, model varchar, target varchar, method varchar, location varchar, reference_date date, latest_week date,
    wave_start date, highest_week date, highest double, chance_peaked double, chance_of_second_wave double,
    peak_week_lower date, peak_week date, peak_week_upper date,
    peak_height_lower_95 double, peak_height_lower_80 double, peak_height double, peak_height_upper_80 double,
    peak_height_upper_95 double,
    first_week date, total_lower_95 double, total_lower_80 double, total double, total_upper_80 double, total_upper_95 double
);

-- One row is what they say of a threshold.
create table recal_store.threshold_chances (
    hub varchar, model varchar, target varchar, method varchar, location varchar, reference_date date, name varchar,
    threshold double, first_week date, chance_any_week double, is_above boolean,
    cleared_week_lower date, cleared_week date, cleared_week_upper date
);

-- One row is what they say of the size of the change from one week to another.
create table recal_store.change_chances (
    hub varchar, model varchar, target varchar, method varchar, location varchar, reference_date date, base_week date,
    target_end_date date, large_decrease double, decrease double, stable double, increase double, large_increase double
);
