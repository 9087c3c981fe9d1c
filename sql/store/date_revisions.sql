-- Bring `revisions` and `downloads` up to the observations of targets that have no vintages. A week's first value is
-- known once the week has ended. A later one is a vintage of the day that it arrived, so what earlier rounds knew stays
-- on record. $file_ends has the newest week of each of $cut_targets, whose file --through has cut short,
-- and $file_starts the oldest of each of $read_targets.
create or replace temp table undated as
select target, location, target_end_date, observation
from recal_store.observations
where hub = $hub and as_of is null;

create or replace temp table arrivals as
with weeks as (
    select target, max(target_end_date) as newest_week from undated where observation is not null group by all
),

stored as (
    select target, max(target_end_date) as stored_week from recal_store.revisions where hub = $hub group by all
),

earlier as (
    select target, count(distinct target_end_date) as downloads from recal_store.downloads where hub = $hub group by all
),

issued as (
    select target, max(reference_date) as last_round from recal_store.rounds where hub = $hub group by all
),

coming as (
    select target, max(reference_date) as next_round
    from (
        select target, reference_date from recal_store.forecasts where hub = $hub
        union all
        select target, newest_week + 1 - cast($early as integer) from weeks where $is_counts
    )
    group by all
),

cut as (
    select unnest(cast($cut_targets as varchar[])) as target, unnest(cast($file_ends as date[])) as file_end
)

select
    target, greatest(newest_week, file_end) as download_week, last_round, coalesce(next_round > last_round, false) as has_new_round,
    newest_week is not distinct from stored_week as is_correction,
    -- Another series, or the only download put right, takes the place of all that was stored.
    $recompute and (list_contains(cast($other_series as varchar[]), target) or (is_correction and coalesce(downloads, 0) <= 1)) as is_afresh,
    least(cast($today as date), case
        -- A value that comes with a new round was known when that was made, even if the round is dated before today.
        when has_new_round then next_round - 1
        -- The newest round of a user's files is issued again from what they sent last.
        when $own and (is_correction or newest_week - cast($early as integer) < last_round) then last_round - 1
        when $own or last_round is null then newest_week - cast($early as integer)
    end) as day
from weeks
left join stored using (target)
left join earlier using (target)
left join issued using (target)
left join coming using (target)
left join cut using (target);

delete from recal_store.revisions where hub = $hub and target in (select target from arrivals where is_afresh);
delete from recal_store.downloads where hub = $hub and target not in (select target from arrivals where not is_afresh);

create or replace temp table revised as
with known as (
    select *, true as is_stored from observations where hub = $hub
),

places as (
    select distinct target, location, true as is_old_place from known
)

select
    target, location, target_end_date, undated.observation, greatest(day, target_end_date, known.as_of) as day,
    is_stored is null or (known.as_of is null and arrivals.day <= target_end_date) as is_first,
    -- A place's late week was not known to the rounds that were issued without it.
    case
        when is_stored is null and is_old_place and has_new_round and last_round - target_end_date < 70
            then greatest(target_end_date - cast($early as integer), last_round)
        else target_end_date - cast($early as integer)
    end as first_known
from undated
left join known using (target, location, target_end_date)
left join places using (target, location)
left join arrivals using (target)
where undated.observation is distinct from known.observation;

-- A second value on one day replaces the first, and a value that a hub has blanked is gone.
delete from recal_store.revisions as old
using revised
where
    hub = $hub and (old.target, old.location, old.target_end_date) = (revised.target, revised.location, revised.target_end_date)
    and (is_first or as_of = day or revised.observation is null);

insert into recal_store.revisions
select
    $hub, target, location, target_end_date, case when not is_first then day end,
    case when is_first then first_known else day end, observation
from revised
where observation is not null;

-- A file with no newer week takes the place of the last download.
create or replace temp table downloaded as
with starts as (
    select unnest(cast($read_targets as varchar[])) as target, unnest(cast($file_starts as date[])) as oldest_week
    union all
    select target, coalesce(oldest_week, date '0001-01-01')
    from recal_store.downloads
    join arrivals using (target)
    where hub = $hub and target_end_date >= download_week
)

select
    target, download_week, (select min(oldest_week) from starts where target = arrivals.target) as oldest_week,
    greatest(download_week - cast($early as integer), case when not is_afresh and last_round is not null then day end) as day
from arrivals
semi join revised using (target);

delete from recal_store.downloads as old
using downloaded
where hub = $hub and old.target = downloaded.target and (target_end_date >= download_week or old.day >= downloaded.day);

insert into recal_store.downloads
select distinct $hub, target, location, download_week, day, oldest_week from downloaded join undated using (target);

drop table undated;
drop table arrivals;
drop table revised;
drop table downloaded;
