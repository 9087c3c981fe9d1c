-- In which locations has recalibration been less accurate than the base?
select
    hub, model, target, method, location_name,
    round(sum(wis * forecasts) / sum(base_wis * forecasts), 3) as wis_ratio
from performance
where scored and base_wis > 0
group by all
having wis_ratio > 1
order by hub, model, target, method, wis_ratio desc;
