create or replace macro main.nowcast_record_as_of(day) as table
with made as (
    select *, max(reference_date) over (partition by hub, target) as newest_round
    from recal_store.nowcasts
    where reference_date <= cast(day as date)
),

-- A week is judged once it is four weeks older, and has under 3% still to come.
still_open as (
    select hub, target, location, target_end_date
    from made
    where reference_date = newest_round and (abs(share - 1) > 0.03 or not is_outcome)
),

-- In a user's own data these repeat the other places, and are judged only if there are no others.
sums as (
    select hub, location, true as is_sum
    from recal_store.locations
    join recal_store.hubs using (hub)
    where (is_total or is_subtotal) and layout in ('counts', 'own files')
),

judged as (
    select
        hub, target, weeks_back, reported, median, observation,
        observation between coalesce(quantiles[4], reported) and coalesce(quantiles[20], reported) as in_80,
        observation between coalesce(quantiles[2], reported) and coalesce(quantiles[22], reported) as in_95
    from made
    join main.observations_as_of(day) using (hub, target, location, target_end_date)
    left join sums using (hub, location)
    anti join still_open using (hub, target, location, target_end_date)
    where weeks_back < 4 and not is_replayed and newest_round - reference_date >= 28 and observation >= 0
    qualify is_sum is null or count(is_sum) over (partition by hub, target) = count(*) over (partition by hub, target)
)

select
    hub as hub, target as target, weeks_back as weeks_back, count(*) as nowcasts,
    sum(reported) / nullif(sum(observation), 0) as share_reported,
    sum(abs(reported - observation)) / nullif(sum(observation), 0) as report_error,
    sum(abs(median - observation)) / nullif(sum(observation), 0) as nowcast_error,
    avg(cast(in_80 as integer)) as coverage_80, avg(cast(in_95 as integer)) as coverage_95, simulated as simulated
from judged
join recal_store.hubs using (hub)
group by hub, target, weeks_back, simulated;

comment on macro table main.nowcast_record_as_of is 'The view nowcast_record as it stood on that date.';

create or replace view main.nowcast_record as
select
    hub as hub, target as target, weeks_back as weeks_back, nowcasts as nowcasts, share_reported as share_reported,
    report_error as report_error, nowcast_error as nowcast_error, coverage_80 as coverage_80, coverage_95 as coverage_95,
    simulated as simulated
from main.nowcast_record_as_of('9999-01-01');

comment on view main.nowcast_record is 'One row is how the nowcasts of weeks of one age have turned out, once those weeks had settled.';
comment on column main.nowcast_record.coverage_80 is 'The share of those weeks that ended within the 80% interval.';
comment on column main.nowcast_record.coverage_95 is 'The share of those weeks that ended within the 95% interval.';
