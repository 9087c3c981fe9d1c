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
