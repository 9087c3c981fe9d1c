"""The real records that the default method is measured on, loaded as jobs and scored in memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recal import methods, sql
from recal.control.arrays import Floats
from recal.control.levels import normal_quantile
from recal.methods.panel import Job
from recal.notes import Notes
from recal.pipeline import inputs, jobs, plan
from recal.settings import PidSettings, Settings
from recal.store import schema
from recal.store.ingest import ingest


@dataclass(frozen=True)
class Reading:
    """A hub, or one season of it as if it had opened then, with no members."""

    hub: str  # what is left out together, when settings are chosen
    folder: str
    targets: dict[str, str]  # with the record's name
    observations: str | None = None
    season: tuple[str, str] | None = None

    def flags(self, data: Path) -> list[object]:
        own = ["--observations", data / self.observations] if self.observations else []
        return ["--hub", data / self.folder, *own, *(f"--target={target}" for target in self.targets)]


LEGACY = Reading(
    "legacy", "whole-hubs/legacy", {"inc death": "Legacy deaths", "inc case": "Legacy cases"}, "jhu-vintages.parquet"
)
COVID = Reading(
    "covid",
    "whole-hubs/covid",
    {"wk inc covid hosp": "COVID admissions", "wk inc covid prop ed visits": "COVID visits"},
)
FLU = Reading("flu", "whole-hubs/flu", {"wk inc flu hosp": "Flu admissions", "wk inc flu prop ed visits": "Flu visits"})
FLU_2022 = Reading("flu", "other-hubs/flusight-2022", {"inc flu hosp": "Flu admissions, 2022"})
WHOLE = (
    LEGACY,
    COVID,
    FLU,
    FLU_2022,
    Reading("metrocast", "other-hubs/metrocast", {"Flu ED visits pct": "Metrocast flu visits"}),
    Reading("respicast", "other-hubs/respicast", {"ARI incidence": "RespiCast ARI", "ILI incidence": "RespiCast ILI"}),
)
SEASONS = tuple(
    replace(whole, targets={target: f"{whole.targets[target]}, from {start}"}, season=(start, end))
    for whole, target, start, end in (
        (FLU, "wk inc flu hosp", "2023-08", "2024-08"),
        (FLU, "wk inc flu hosp", "2024-08", "2025-08"),
        (FLU, "wk inc flu hosp", "2025-08", "2026-08"),
        (COVID, "wk inc covid hosp", "2024-11", "2025-06"),
        (COVID, "wk inc covid hosp", "2025-11", "2026-06"),
        (LEGACY, "inc death", "2021-07", "2022-03"),
        (LEGACY, "inc case", "2021-11", "2022-07"),
    )
)


class Horizon(NamedTuple):
    job: Job[PidSettings]
    observed: Floats  # (rounds, locations): the latest values; NaN for the nation and the territories


class Scores(NamedTuple):
    wis: float
    log_wis: float
    gap_share: float
    extra_jagged: float


def load(reading: Reading, data: Path, through: date | None = None) -> Iterator[tuple[str, list[Horizon]]]:
    """Yield each record's name and its horizons, less those whose week was over at the round."""
    own = data / reading.observations if reading.observations else None
    settings = Settings(
        hub=str(data / reading.folder), observations=own, targets=tuple(reading.targets), through=through
    )
    snapshot, notes = inputs.fetch(inputs.find(settings, Notes()), settings, Notes()), Notes()
    if reading.season:
        (start, end), [(model, files)] = reading.season, snapshot.forecasts.items()
        kept = [file for file in files if start <= str(file.reference_date) < end]
        snapshot = replace(snapshot, forecasts={model: kept}, members=None)
    with sql.connect() as db:
        schema.migrate(db)
        ingest(db, snapshot, settings, "", notes)
        work = plan.plan(db, snapshot.hub, snapshot.forecasts, settings, "", notes)
        plan.build_features(db, work, settings, notes)
        for item in work:
            query = (
                "select location, target_end_date, observation from observations join locations using (hub, "
                "location) where scored and target = ?"
            )
            seen = {(code, week): value for code, week, value in db.execute(query, [item.series.target]).fetchall()}
            horizons = []
            for _, batch in jobs.batches(db, [item], settings, notes, members=snapshot.members is not None):
                for job in (job for job in batch if job.panel.weeks_ahead(0) > 0):
                    rows = [
                        [seen.get((code, week), np.nan) for code in job.panel.locations]
                        for week in job.panel.ends.tolist()
                    ]
                    horizons.append(Horizon(job, np.array(rows)))
            yield reading.targets[item.series.target], horizons


def backtest(horizons: Sequence[Horizon], method: str, settings: PidSettings, *, members: bool = True) -> Scores:
    """Issue every round, and score as docs/results.md describes."""
    losses, gaps, rows = np.zeros((2, 2)), [], []
    for job, observed in horizons:
        job, panel = replace(job, method=method, settings=settings, members=job.members if members else None), job.panel
        own = ~panel.interpolated.any(axis=(0, 1))
        both = np.stack([methods.correct_quantiles(job, methods.fit_scorecaster(job)).value, panel.base])[..., own]
        levels, y, offset = panel.levels[own], observed[..., None], 1e-4 if panel.ceiling == 1 else 1.0
        for k, (q, z) in enumerate(((both, y), (np.log(both.clip(0) + offset), np.log(y.clip(0) + offset)))):
            losses[k] += np.nansum(((z < q) - levels) * (q - z), axis=(1, 2, 3))
        half, scored = len(levels) // 2, ~np.isnan(both[1, ..., 0] + observed)
        inside = ((both[..., :half] <= y) & (y <= both[..., :half:-1])).sum(axis=1)[:, scored.any(axis=0)]
        coverage = inside / scored.sum(axis=0)[scored.any(axis=0), None]
        gaps.append(np.abs(coverage - (1 - 2 * levels[:half])).reshape(2, -1))
        rows.append(both[:, scored])
    (gap, base_gap), (jagged, base_jagged) = np.hstack(gaps).mean(axis=1), _jagged(np.hstack(rows), levels)
    return Scores(losses[0, 0] / losses[0, 1], losses[1, 0] / losses[1, 1], gap / base_gap, jagged - base_jagged)


def _jagged(both: Floats, levels: Floats) -> Floats:
    medians = both[1, :, len(levels) // 2]
    larger = both[:, (medians > np.median(medians)) & (both[1, :, 0] > 0)]
    slopes = np.maximum(np.diff(np.cbrt(larger)) / np.diff(normal_quantile(levels)), 1e-9)
    return (np.abs(np.diff(np.log(slopes))).max(axis=-1) > np.log(3)).mean(axis=-1)
