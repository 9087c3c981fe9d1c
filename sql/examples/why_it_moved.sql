-- Which of P, I and D moved this week's upper bounds, on average?
with newest as (
    select hub, model, target, method, max(reference_date) as reference_date from rounds group by all
)

select hub, model, target, method, horizon, avg(base_value) as base, avg(p) as p, avg(i) as i, avg(d) as d
from correction_parts
join newest using (hub, model, target, method, reference_date)
where level = 0.975
group by all
order by all;
