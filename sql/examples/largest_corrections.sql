-- Where does this week's correction move the upper bound most?
select
    hub, model, target, method, location_name, horizon, base_upper, upper,
    round(100 * (upper / base_upper - 1)) as percent_change
from latest_round
where interval_level = 0.95 and base_upper > 0
qualify row_number() over (partition by hub, model, target, method order by abs(percent_change) desc) <= 10
order by hub, model, target, method, abs(percent_change) desc;
