-- Store `found_nowcasts`, each beside its week as the round knew it. A quantile that is the report is exactly that.
-- Reads: found_nowcasts
insert into recal_store.nowcasts by name
with found as (
    select * replace (cast(reference_date as date) as reference_date, cast(target_end_date as date) as target_end_date)
    from found_nowcasts
),

reports as (
    select location, reference_date, target_end_date, arg_max(observation, coalesce(as_of, known_after)) as reported
    from found
    join recal_store.revisions using (location, target_end_date)
    where hub = $hub and target = $target and is_known(known_after, reference_date)
    group by all
),

snapped as (
    select
        * exclude (quantiles),
        list_transform(quantiles, lambda value: case when abs(value - reported) <= 1e-9 * reported then reported else value end) as sizes
    from found
    join reports using (location, reference_date, target_end_date)
)

select
    $hub as hub, $target as target, * exclude (sizes), sizes[12] as median,
    case when sizes[1] != reported or sizes[-1] != reported then sizes end as quantiles
from snapped;
