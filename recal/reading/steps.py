"""Reading, top to bottom. Files are staged as rows, and each later step makes a new relation from the one before."""

from collections.abc import Sequence
from datetime import date

from recal import sql
from recal.hubs.files import HubFile
from recal.hubs.layout import OBSERVATIONS
from recal.reading.contents import interpreting
from recal.reading.contents.interpretation import Interpretation
from recal.reading.contents.roles import SERIES
from recal.reading.contents.tidying import Tidied
from recal.reading.rows import cases, choosing, filling, forecasts, observations, truth
from recal.reading.rows.staging import Staging
from recal.reading.shared import Reading


def read_forecasts(
    reading: Reading, files: Sequence[HubFile], model: forecasts.Model, through: date
) -> list[forecasts.Read]:
    """Fill `tidy_forecasts`: a row a level, each once and in order, and with 0.1 and 0.9 where they can be had."""
    sql.run(reading.connection, "read/forecasts/tidy_forecasts")
    rounds: list[forecasts.Read] = []
    for batch in forecasts.batches(files):
        staging = choosing.stage(reading, batch, reading.description.layout.forecasts, follow=False)
        choosing.code_places(staging, adopt=True)
        forecasts.check_dates(staging, model, through)
        rounds += forecasts.rounds_read(staging)
        choosing.count_skipped(staging, "due_forecasts")
        forecasts.tidy(staging)
    return rounds


def read_members(reading: Reading, files: Sequence[HubFile]) -> None:
    """Make `placed` and `codes`, with a row a whole forecast."""
    extras = list(dict.fromkeys(name for _, name in reading.task_ids))
    staging = Staging(reading, files, reading.description.layout.forecasts, extras, condensed=True)
    choosing.follow_task_ids(staging, reading.task_ids)
    choosing.code_known_places(staging)


def read_observations(
    reading: Reading, files: Sequence[HubFile], tidied: Sequence[Tidied], through: date | None
) -> tuple[Staging, Interpretation | None]:
    """Make `tidy_observations`: a row a week in a vintage, for the vintages that differ from the stored ones.

    A user's own files come ``tidied``, and are interpreted by their contents. A hub's are series of new counts.
    """
    staging = choosing.stage(reading, files, OBSERVATIONS, follow=not reading.is_counts, tidied=tidied)
    choosing.code_places(staging, adopt=reading.is_counts)
    truth.choose_sources(staging)
    observations.date_undated_files(staging)

    how = interpreting.interpret(reading, tidied) if tidied else None
    series = how.series if how else interpreting.of_a_hub(reading)
    are_events = how is not None and how.roles.rows != SERIES
    has_reports = are_events and any(each.roles.report is not None for each in tidied)

    observations.settle_weeks(staging, series, are_weekly_vintages=has_reports)
    choosing.count_skipped(staging, "in_weeks")
    observations.note_unusable_values(staging, are_vintages=not are_events)
    if has_reports:
        cases.tally_vintages(reading, series)
    elif are_events:
        cases.tally(reading)
    else:
        observations.drop_repeats(staging)
    observations.difference_running_totals(staging, series)
    filling.fill_zeros(reading, how, through)
    observations.add_total(staging, how)
    observations.keep_new_vintages(staging, through)
    observations.sum_days_into_weeks(staging, series)
    return staging, how
