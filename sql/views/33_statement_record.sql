create or replace macro main.statement_record_as_of(day, only_hub, only_target) as table
with observed as (
    select hub, target, location, target_end_date as week, observation, population
    from main.outcomes_as_of(day)
    join recal_store.locations using (hub, location)
    where scored and observation >= 0 and hub = coalesce(only_hub, hub) and target = coalesce(only_target, target)
),

-- A peak is judged once all 20 weeks that its paths covered have been reported.
waves as (
    select
        hub, model, target, method, latest_week, chance_peaked, peak_week_lower, peak_week_upper,
        peak_height_lower_80, peak_height_upper_80, peak_height_lower_95, peak_height_upper_95,
        max(observation) as height, first(week order by observation desc, week) as top_week
    from recal_store.path_summaries
    join observed using (hub, target, location)
    where week between wave_start and latest_week + 140
    group by hub, model, target, method, location, reference_date, 5, 6, 7, 8, 9, 10, 11, 12
    having max(observed.week) = latest_week + 140
),

totals as (
    select hub, model, target, method, total_lower_80, total_upper_80, total_lower_95, total_upper_95, round(sum(observation), 9) as total
    from recal_store.path_summaries
    join observed using (hub, target, location)
    where week between first_week and first_week + 21
    group by hub, model, target, method, location, reference_date, 5, 6, 7, 8
    having count(*) = 4
),

passed as (
    select hub, model, target, method, chance_any_week, max(observation) > threshold as happened
    from recal_store.threshold_chances
    join observed using (hub, target, location)
    where week between first_week and first_week + 21
    group by hub, model, target, method, location, reference_date, name, threshold, chance_any_week
    having count(*) = 4
),

fortnights as (
    select now.hub, now.target, now.location, now.week, greatest(now.observation, before.observation) as higher
    from observed as now
    join observed as before
        on before.hub = now.hub and before.target = now.target and before.location = now.location and before.week = now.week - 7
),

cleared as (
    select hub, model, target, method, min(case when higher <= threshold then week end) is not null as happened
    from recal_store.threshold_chances
    join fortnights using (hub, target, location)
    where week between first_week and cleared_week_upper
    group by hub, model, target, method, location, reference_date, name, threshold, cleared_week_upper
    having max(week) = cleared_week_upper
),

classed as (
    select
        hub, model, target, method,
        [1 - above_low, above_low - above_moderate, above_moderate - above_high, above_high - above_very_high, above_very_high] as chances,
        list_position(['very low', 'low', 'moderate', 'high', 'very high'], main.activity_of(observation, low, moderate, high, very_high)) as outcome
    from recal_store.activity_chances
    join recal_store.cut_points using (hub, model, target, method, location, reference_date)
    join (select hub, target, location, week as target_end_date, observation from observed) using (hub, target, location, target_end_date)
    where target_end_date >= reference_date
),

changes as (
    select
        hub, model, target, method, [large_decrease, decrease, stable, increase, large_increase] as chances,
        later - earlier as difference, population,
        (target_end_date - base_week) // 7 as step
    from recal_store.change_chances
    join (select hub, target, location, week as target_end_date, observation as later from observed) using (hub, target, location, target_end_date)
    join (select hub, target, location, week as base_week, observation as earlier, population from observed) using (hub, target, location, base_week)
),

-- The limits are today's in recal/situation/statements.py, per million people. Multiplying keeps them exact.
changed as (
    select
        *,
        3 + sign(difference) * case
            when abs(difference) * 1e6 < [3, 5, 7, 10][step] * population or abs(difference) < 10 then 0
            when abs(difference) * 1e6 >= [17, 30, 40, 50][step] * population then 2
            else 1
        end as outcome
    from changes
),

judged as (
    select hub, model, target, method, 1 as position, 'The likeliest activity' as statement, list_max(chances) as chance, chances[outcome] = list_max(chances) as happened from classed
    union all
    select
        hub, model, target, method, case when chance_peaked >= 0.75 then 2 when chance_peaked > 0.25 then 3 else 4 end,
        'The peak has passed, when ' || case when chance_peaked >= 0.75 then 'likely' when chance_peaked > 0.25 then 'unclear' else 'unlikely' end,
        chance_peaked, top_week <= latest_week
    from waves
    union all
    select hub, model, target, method, 5, 'The peak''s week, 80% range', 0.8, top_week between peak_week_lower and peak_week_upper from waves
    union all
    select hub, model, target, method, 6, 'The peak''s height, 80% range', 0.8, height between 0.999999 * peak_height_lower_80 and 1.000001 * peak_height_upper_80 from waves
    union all
    select hub, model, target, method, 7, 'The peak''s height, 95% range', 0.95, height between 0.999999 * peak_height_lower_95 and 1.000001 * peak_height_upper_95 from waves
    union all
    select hub, model, target, method, 8, 'The next four weeks, 80% range', 0.8, total between total_lower_80 and total_upper_80 from totals
    union all
    select hub, model, target, method, 9, 'The next four weeks, 95% range', 0.95, total between total_lower_95 and total_upper_95 from totals
    union all
    select
        hub, model, target, method, case when chance_any_week > 0.5 then 10 else 11 end,
        'A threshold is passed, when ' || case when chance_any_week > 0.5 then 'likely' else 'unlikely' end, chance_any_week, happened
    from passed
    union all
    select hub, model, target, method, 12, 'Two weeks below a threshold, by the latest likely week', 0.9, happened from cleared
    union all
    select hub, model, target, method, 13, 'The likeliest size of change', list_max(chances), chances[cast(outcome as integer)] = list_max(chances) from changed
)

select
    hub as hub, model as model, target as target, method as method, statement as statement, count(*) as forecasts,
    round(avg(chance), 6) as stated_chance, avg(cast(happened as integer)) as share_true, simulated as simulated
from judged
join recal_store.hubs using (hub)
group by hub, model, target, method, position, statement, simulated
order by hub, model, target, method, position;

comment on macro table main.statement_record_as_of is 'The view statement_record as it stood on that date. Null stands for every hub, or target.';

create or replace view main.statement_record as
select
    hub as hub, model as model, target as target, method as method, statement as statement, forecasts as forecasts,
    stated_chance as stated_chance, share_true as share_true, simulated as simulated
from main.statement_record_as_of('9999-01-01', null, null);

comment on view main.statement_record is 'One row is how often one kind of statement about activity, peaks, totals or thresholds came true.';
