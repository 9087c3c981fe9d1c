-- Format 12: growth, baselines, and which rounds have pages. Earlier rounds get the first two after the migration.

-- One row is a place's latest week at a round, in the target's units: `Growth` in recal/situation/growth.py, and
-- `Expected` in surprises.py.
create table recal_store.growth (
    hub varchar, model varchar, target varchar, method varchar, location varchar, reference_date date, latest_week date,
    chance_growing double, weekly_change double, too_small boolean, sudden_fall boolean, after_dip boolean,
    is_jump boolean, forecast_median double, forecast_limit double
);

-- One row is the same week beside its place's own past, as in recal/situation/baselines.py. It `is_rare` if nine
-- in ten of its `past_weeks` had no case.
create table recal_store.baselines (
    hub varchar, model varchar, target varchar, method varchar, location varchar, reference_date date,
    years_left_out integer[], past_weeks integer, is_rare boolean, cuts_were_raised boolean,
    season_years integer, season_usual double, season_limit double, is_new_high boolean,
    quiet_weeks integer, last_case_week date, first_case_week date, as_high_week date, oldest_week date
);

-- One row is a round whose pages a run drew, or was about to. `folder` is the reports', from that of the database.
create table recal_store.published (
    hub varchar, model varchar, target varchar, method varchar, reference_date date, folder varchar
);

-- Taking back an earlier release's run must also clear these from the rounds that it changed.
insert into recal_store.undo_rows
select step, unnest(['growth', 'baselines']), days, null
from recal_store.undo_rows
where table_name = 'trends' and arrow_rows is null;
