-- What does the scorecaster now rely on to move the median?
select hub, model, target, method, horizon, feature, round(coefficient, 3) as coefficient
from scorecaster_coefficients
where level = 0.5
qualify reference_date = max(reference_date) over (partition by hub, model, target, method)
order by hub, model, target, method, horizon, abs(coefficient) desc;
