-- A hub's forecast targets and locations, and the day that its weeks end on (1 is Monday).
select list_sort(list(distinct target)), list(distinct location), isodow(max(target_end_date))
from (select target, location, max(target_end_date) as target_end_date from recal_store.forecasts where hub = $hub and model != 'recal-history' group by all);
