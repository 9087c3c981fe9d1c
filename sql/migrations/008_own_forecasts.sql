-- Format 8: recal's own forecasts. They are stored in `forecasts`, as the model recal-history.

-- One row is the flat forecast that one of them is judged against: log(y + floor) is Laplace, centred on the latest week.
create table recal_store.flat_forecasts (
    hub varchar, target varchar, location varchar, reference_date date, horizon integer,
    latest double, floor double, scale double
);

-- One row is an observed place that a round could not forecast, and why.
create table recal_store.unforecast (hub varchar, target varchar, location varchar, reference_date date, reason varchar);
