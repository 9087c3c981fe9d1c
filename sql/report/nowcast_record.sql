-- One row is how the nowcasts of one age had turned out by the round; none if no report had been revised.
select weeks_back, nowcasts, share_reported, report_error, nowcast_error, coverage_80, coverage_95
from nowcast_record_as_of($reference_date)
where hub = $hub and target = $target
qualify max(report_error + nowcast_error) over () > 0
order by weeks_back;
