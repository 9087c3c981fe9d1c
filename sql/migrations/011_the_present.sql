-- Format 11: which names are recal's, nowcasts, and what is known of files without vintages.

-- One row is a view or macro that recal has put in the schema main. Anything else there is the user's.
create table recal_store.installed (name varchar);

insert into recal_store.installed
select unnest(names)
from (
    values
        (1, [
            'changes', 'correction_parts', 'features', 'forecast_scores', 'hubs', 'intervals_as_of', 'lagged_observations',
            'latest_round', 'locations', 'observation_vintages', 'observations', 'observations_as_of', 'performance',
            'pinball_loss', 'recalibrated_intervals', 'recalibrated_quantiles', 'replaced_observations', 'rounds',
            'run_inputs', 'runs', 'scorecaster_coefficients', 'scores_as_of', 'targets'
        ]),
        (6, [
            'chance_above', 'chance_between', 'chance_in_words', 'findings', 'left_out', 'member_weights', 'trend_record',
            'trend_record_as_of', 'trends'
        ]),
        (10, [
            'activity', 'activity_of', 'change_chances', 'earlier_issues', 'four_week_totals', 'history_shares',
            'interruptions', 'is_known', 'latest_activity', 'peaks', 'statement_record', 'statement_record_as_of',
            'threshold_chances'
        ])
) as released (since, names)
where since <= (select version from recal_store.format);

-- One row is a recent week at a round, in the target's units. The columns are those of `Nowcasts` in
-- recal/present/known.py. `quantiles` has the hubs' 23 levels, and is null where they are all just the report.
create table recal_store.nowcasts (
    hub varchar, target varchar, location varchar, reference_date date, target_end_date date, weeks_back integer,
    reported double, median double, quantiles double[], share double, is_outcome boolean, is_guessed boolean,
    is_replayed boolean
);

-- One row is a place in a download without vintages: its newest week, the day that its revisions are dated by, and its
-- oldest week, if that is known.
create table recal_store.downloads (
    hub varchar, target varchar, location varchar, target_end_date date, day date, oldest_week date
);

-- Release 0.3.0 dated revisions by the round that they came with, so each of its runs stands for a download.
insert into recal_store.downloads
with runs as (
    select hub, target, max(latest_week) as newest_week, max(reference_date) - 1 as day, list(distinct location) as locations
    from recal_store.trends
    join recal_store.rounds using (hub, model, target, method, reference_date)
    where
        run_id in (select run_id from recal_store.runs where version = '0.3.0') and latest_week is not null
        and (hub, target) in (select (hub, target) from recal_store.observations where as_of is null)
    group by hub, target, run_id
)

select hub, target, unnest(any_value(locations)), newest_week, max(day), null from runs group by hub, target, newest_week;

-- One row is a recent day of a user's daily file without vintages. The next file may have the rest of its week.
create table recal_store.days (hub varchar, target varchar, location varchar, target_end_date date, observation double);

update recal_store.hubs set observations_hash = null
where observations_source is not null and hub in (select hub from recal_store.observations where as_of is null);

-- What a round knew of the observations, as in reopen/observations_digest.sql. `inputs_digest` is now of members alone.
alter table recal_store.rounds add column observations_digest varchar;

update recal_store.rounds as issued
set observations_digest = digest
from (
    with newest as (
        select distinct hub, max(reference_date) as reference_date from recal_store.rounds group by hub, model, target, method
    ),

    known as (
        select hub, reference_date, target, location, target_end_date, arg_max(observation, coalesce(as_of, known_after)) as observation
        from recal_store.revisions
        join newest using (hub)
        where known_after < reference_date
        group by all
    )

    select hub, reference_date, cast(sum(hash(target, location, target_end_date, observation)) as varchar) as digest
    from known
    group by all
) as found
where (issued.hub, issued.reference_date) = (found.hub, found.reference_date);
