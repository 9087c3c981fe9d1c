-- Do the 95% intervals hold 95% of outcomes, before and after?
select
    hub, model, target, method, horizon,
    round(weighted_avg(base_coverage_95, forecasts), 3) as base,
    round(weighted_avg(coverage_95, forecasts), 3) as recalibrated
from performance
where scored
group by all
order by all;
