-- Format 14: the member of recal's own forecast. Rounds of earlier formats have none.

-- One row is the forecast of exponential smoothing, at the levels 0.025, 0.25, 0.5, 0.75 and 0.975.
create table recal_store.smoothed_forecasts (
    hub varchar, target varchar, location varchar, reference_date date, horizon integer,
    q1 float, q2 float, q3 float, q4 float, q5 float
);
