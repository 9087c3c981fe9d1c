"""The real records that the default method is measured on, loaded once and issued under many settings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recal import methods, sql
from recal.control.levels import normal_quantile
from recal.database import schema
from recal.evaluation.record import Record
from recal.ingest.snapshot import ingest
from recal.methods.panel import Job
from recal.notes import Notes
from recal.pipeline import inputs, jobs, plan
from recal.settings import PidSettings, Settings
from recal.store import results
from recal.store.selection import Result, Series


@dataclass(frozen=True)
class Backtest:
    """A hub, or one season of it as if it had opened then, with no members."""

    hub: str  # what is left out together, when settings are chosen
    folder: str
    targets: dict[str, str]  # with the record's name
    observations: str | None = None
    season: tuple[str, str] | None = None
    dated: bool = True  # whether its observations have vintages

    def flags(self, data: Path) -> list[object]:
        own = ["--observations", data / self.observations] if self.observations else []
        return ["--hub", data / self.folder, *own, *(f"--target={target}" for target in self.targets)]


LEGACY = Backtest(
    "legacy", "whole-hubs/legacy", {"inc death": "Legacy deaths", "inc case": "Legacy cases"}, "jhu-vintages.parquet"
)
COVID = Backtest(
    "covid",
    "whole-hubs/covid",
    {"wk inc covid hosp": "COVID admissions", "wk inc covid prop ed visits": "COVID visits"},
)
FLU = Backtest(
    "flu", "whole-hubs/flu", {"wk inc flu hosp": "Flu admissions", "wk inc flu prop ed visits": "Flu visits"}
)
FLU_2022 = Backtest("flu", "other-hubs/flusight-2022", {"inc flu hosp": "Flu admissions, 2022"}, dated=False)
METROCAST = Backtest("metrocast", "other-hubs/metrocast", {"Flu ED visits pct": "Metrocast flu visits"}, dated=False)
RESPICAST = Backtest(
    "respicast", "other-hubs/respicast", {"ARI incidence": "RespiCast ARI", "ILI incidence": "RespiCast ILI"}
)
WHOLE = (LEGACY, COVID, FLU, RESPICAST, FLU_2022, METROCAST)
SEASONS = tuple(  # each record's own first season, and some later ones started cold
    replace(whole, targets={target: f"{whole.targets[target]}, from {start}"}, season=(start, end))
    for whole, target, start, end in (
        (LEGACY, "inc death", "2020-06", "2021-03"),
        (LEGACY, "inc death", "2021-07", "2022-03"),
        (LEGACY, "inc case", "2020-08", "2021-04"),
        (LEGACY, "inc case", "2021-11", "2022-07"),
        (COVID, "wk inc covid hosp", "2024-11", "2025-06"),
        (COVID, "wk inc covid hosp", "2025-11", "2026-06"),
        (COVID, "wk inc covid prop ed visits", "2026-01", "2026-06"),
        (FLU, "wk inc flu hosp", "2023-08", "2024-08"),
        (FLU, "wk inc flu hosp", "2024-08", "2025-08"),
        (FLU, "wk inc flu hosp", "2025-08", "2026-08"),
        (FLU, "wk inc flu prop ed visits", "2025-08", "2026-08"),
        (FLU_2022, "inc flu hosp", "2022-01", "2022-08"),
        (METROCAST, "Flu ED visits pct", "2025-01", "2025-08"),
        (RESPICAST, "ARI incidence", "2024-10", "2025-07"),
        (RESPICAST, "ILI incidence", "2024-10", "2025-07"),
    )
)


class Loaded(NamedTuple):
    """One target of a reading, in a database in memory, with a job for each horizon whose week was not over."""

    name: str
    db: sql.Connection
    series: Series
    jobs: list[Job[PidSettings]]


class Scores(NamedTuple):
    wis: float
    log_wis: float
    gap_share: float
    extra_jagged: float


def load(reading: Backtest, data: Path, through: date | None = None) -> Iterator[Loaded]:
    own = data / reading.observations if reading.observations else None
    settings = Settings(
        hub=str(data / reading.folder), observations=own, targets=tuple(reading.targets), through=through
    )
    snapshot, notes = inputs.fetch(inputs.find(settings, Notes()), settings, Notes()), Notes()
    if reading.season:
        (start, end), [(model, files)] = reading.season, snapshot.forecasts.items()
        kept = [file for file in files if start <= file.path.name < end]
        snapshot = replace(snapshot, forecasts={model: kept}, members=None)
    with sql.connect() as db:
        schema.migrate(db, comments=False)
        ingest(db, snapshot, settings, "", notes)
        work = plan.plan(db, snapshot.hub, snapshot.forecasts, settings, "", notes)
        plan.work_out_present(db, work, settings)
        plan.project(db, work, settings)
        plan.build_features(db, work, settings, notes)
        for item in work:
            batches = jobs.batches(db, [item], settings, notes, members=snapshot.members is not None)
            ahead = [job for _, batch in batches for job in batch if job.panel.weeks_ahead(0) > 0]
            yield Loaded(reading.targets[item.series.target], db, item.series, ahead)


def backtest(loaded: Loaded, method: str, settings: PidSettings, *, members: bool = True) -> Scores:
    """Issue every round, and score it as `recal compare` does."""
    varied = [
        replace(
            job,
            method=method,
            settings=settings,
            members=job.members if members else None,
            history=job.history if settings.history else None,
        )
        for job in loaded.jobs
    ]
    scorecasts = list(map(methods.fit_scorecaster, varied))
    corrections = list(map(methods.correct_quantiles, varied, scorecasts))
    loaded.db.execute("delete from recal_store.issued")
    results.save(loaded.db, [loaded.series] * len(varied), varied, scorecasts, corrections)
    record = Record.load(loaded.db, Result(*loaded.series, method)).counted()
    gap_share = record.coverage_gap() / record.coverage_gap(base=True)
    return Scores(record.relative(), record.relative("log_wis"), gap_share, _extra_jagged(loaded.db))


def _extra_jagged(db: sql.Connection) -> float:
    rows = db.execute(Path(__file__).with_name("scored_quantiles.sql").read_text()).fetchnumpy()
    levels = np.unique(rows["level"])
    both = np.stack([rows["value"], rows["base_value"]]).reshape(2, -1, len(levels))
    medians = both[1, :, len(levels) // 2]
    larger = both[:, (medians > np.median(medians)) & (both[1, :, 0] > 0)]
    slopes = np.maximum(np.diff(np.cbrt(larger)) / np.diff(normal_quantile(levels)), 1e-9)
    ours, base = (np.abs(np.diff(np.log(slopes))).max(axis=-1) > np.log(3)).mean(axis=-1)
    return float(ours - base)
