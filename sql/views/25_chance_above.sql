create or replace macro main.chance_between(threshold, low_level, low, high_level, high) as
    1 - case
        when low is null then high_level
        when high is null then low_level
        else low_level + (high_level - low_level) * (threshold - low) / (high - low)
    end;

comment on macro main.chance_between is 'The chance of being above a threshold, from the quantiles on each side of it.';

create or replace macro main.chance_in_words(chance, low, high) as
    case when high is null then 'under ' when low is null then 'over ' else '' end
    || case
        when low is null or high is null then regexp_replace(cast(round(100 * chance, 4) as varchar), '\.0$', '')
        else cast(cast(least(greatest(round(100 * chance), 1), 99) as integer) as varchar)
    end || '%';

comment on macro main.chance_in_words is 'A chance as a percentage, or as a bound if the threshold is beyond the outer levels.';

create or replace macro main.chance_above(threshold) as table
with sides as (
    select
        hub, model, target, method, location, reference_date, horizon, target_end_date,
        cast(max(case when value <= threshold then level end) as double) as low_level,
        max(case when value <= threshold then value end) as low,
        cast(min(case when value > threshold then level end) as double) as high_level,
        min(case when value > threshold then value end) as high,
        cast(max(case when base_value <= threshold then level end) as double) as base_low_level,
        max(case when base_value <= threshold then base_value end) as base_low,
        cast(min(case when base_value > threshold then level end) as double) as base_high_level,
        min(case when base_value > threshold then base_value end) as base_high
    from recal_store.issued
    group by hub, model, target, method, location, reference_date, horizon, target_end_date
),

chances as (
    select
        sides.*, simulated,
        round(main.chance_between(threshold, low_level, low, high_level, high), 9) as chance,
        round(main.chance_between(threshold, base_low_level, base_low, base_high_level, base_high), 9) as base_chance
    from sides
    join recal_store.hubs using (hub)
)

select
    hub as hub, model as model, target as target, method as method, location as location,
    reference_date as reference_date, horizon as horizon, target_end_date as target_end_date, chance as chance,
    base_chance as base_chance, main.chance_in_words(chance, low, high) as chance_text,
    main.chance_in_words(base_chance, base_low, base_high) as base_chance_text, simulated as simulated
from chances;

comment on macro table main.chance_above is
    'One row is a forecast''s chance of ending above a threshold. Beyond the outer levels it is only their bound, as chance_text says.';
