"""Reading, top to bottom. Each step after the first works on the temporary table `staged`; see `rows/staging.py`."""

from collections.abc import Sequence
from datetime import date

from recal import sql
from recal.hubs.files import HubFile
from recal.hubs.layout import OBSERVATIONS
from recal.reading.rows import choosing, forecasts, observations, truth
from recal.reading.rows.staging import Reading, Staging


def read_forecasts(
    reading: Reading, files: Sequence[HubFile], model: forecasts.Model, through: date
) -> list[forecasts.Read]:
    """Fill `tidy_forecasts`: a row a level, each once and in order, and with 0.1 and 0.9 where they can be had."""
    sql.run(reading.connection, "read/forecasts/tidy_forecasts")
    rounds: list[forecasts.Read] = []
    for batch in forecasts.batches(files):
        staging = choosing.stage(reading, batch, reading.description.layout.forecasts, follow=False)
        forecasts.check_dates(staging, model, through)
        choosing.code_places(staging, adopt=True)
        rounds += forecasts.put_off_later_rounds(staging, through)
        choosing.count_skipped(staging)
        forecasts.tidy(staging)
    return rounds


def read_members(reading: Reading, files: Sequence[HubFile]) -> None:
    """Fill `staged` and `codes`, with a row a whole forecast."""
    extras = list(dict.fromkeys(name for _, name in reading.task_ids))
    staging = Staging(reading, files, reading.description.layout.forecasts, extras, condensed=True)
    choosing.follow_task_ids(staging)
    choosing.code_known_places(staging)


def read_observations(reading: Reading, files: Sequence[HubFile], through: date | None) -> Staging:
    """Fill `tidy_observations`: a row a week in a vintage, for the vintages that differ from the stored ones."""
    staging = choosing.stage(reading, files, OBSERVATIONS, follow=not reading.is_counts)
    choosing.code_places(staging, adopt=reading.is_counts)
    truth.choose_sources(staging)
    observations.date_undated_files(staging)
    observations.settle_weeks(staging)
    choosing.count_skipped(staging)
    observations.note_unusable_values(staging)
    observations.keep_new_vintages(staging, through)
    observations.drop_repeats(staging)
    observations.sum_days_into_weeks(staging)
    return staging
