create or replace view main.peaks as
select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, latest_week as latest_week, wave_start is not null as in_wave,
    wave_start as wave_start, highest_week as highest_week, highest as highest, chance_peaked as chance_peaked,
    chance_of_second_wave as chance_of_second_wave, peak_week_lower as peak_week_lower, peak_week as peak_week,
    peak_week_upper as peak_week_upper, peak_height_lower_95 as lower_95, peak_height_lower_80 as lower_80,
    peak_height as peak_height, peak_height_upper_80 as upper_80, peak_height_upper_95 as upper_95, simulated as simulated
from recal_store.path_summaries
join recal_store.hubs using (hub);

comment on view main.peaks is 'One row is a place at a round: is a wave under way, has it peaked, and when and how high will it?';
