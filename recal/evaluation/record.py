"""The yardstick: accuracy and calibration of stored forecasts, base beside recalibrated."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from recal import sql
from recal.store.selection import Result

SHOWN_INTERVALS = (0.5, 0.8, 0.95)
_SERIES = ["location", "horizon"]
_BLOCK_WEEKS = 8  # errors run on through a wave, and four horizons overlap
_RESAMPLES = 2000


@dataclass(frozen=True)
class Record:
    """The forecasts whose outcome is known: a row each in ``scores``, and a row per interval in ``intervals``."""

    scores: pd.DataFrame
    intervals: pd.DataFrame

    @classmethod
    def load(cls, connection: sql.Connection, result: Result, day: date | None = None) -> "Record":
        keys = {**result._asdict(), "day": day or date.max}
        return cls(*(sql.run(connection, f"evaluation/{name}", **keys).df() for name in ("scores", "intervals")))

    def against_flat(self, connection: sql.Connection, result: Result, day: date | None = None) -> "Record":
        """For recal's own forecast: return the record with the flat forecast in the base's place."""
        flat = sql.run(connection, "evaluation/flat", **result._asdict(), day=day or date.max).df()
        keys = [*_SERIES, "reference_date"]
        scores = self.scores.drop(columns=[name for name in self.scores if name.startswith("base_")]).merge(
            flat, on=keys
        )
        rows = self.intervals.merge(flat, on=keys)
        reach = (1 - rows["interval_level"]) ** -rows["scale"]  # as in evaluation/flat.sql
        centre = rows["latest"] + rows["floor"]
        lower, upper = (centre / reach - rows["floor"]).clip(lower=0), centre * reach - rows["floor"]
        covered = rows["observed"].between(lower, upper)
        return Record(scores, rows.assign(base_lower=lower, base_upper=upper, base_covered=covered))

    def where(self, column: str, values: Any) -> "Record":
        return Record(*(rows[rows[column].isin(np.atleast_1d(values))] for rows in (self.scores, self.intervals)))

    def counted(self) -> "Record":
        """Leave out the nation and the territories, unless there is nothing else."""
        record = self.where("scored", True)
        return record if len(record.scores) else self

    def at(self, interval: float) -> pd.DataFrame:
        return self.intervals[self.intervals["interval_level"] == interval]

    def coverage(self, interval: float, *, base: bool = False) -> float:
        return float(self.at(interval)["base_covered" if base else "covered"].mean())

    def relative(self, score: str = "wis") -> float:
        """Return the total loss over the base's."""
        ours, base = (float(self.scores[name] @ self.scores["levels"]) for name in (score, f"base_{score}"))
        return ours / base if base > 0 else np.nan

    def coverage_gap(self, *, base: bool = False) -> float:
        """Return the mean distance of coverage from nominal, over locations, horizons and central intervals."""
        rows, covered = self.intervals, "base_covered" if base else "covered"
        own = rows[~rows["interpolated"]].groupby(["interval_level", *_SERIES])[covered].mean().reset_index()
        return float((own[covered] - own["interval_level"]).abs().groupby(own["interval_level"]).mean().mean())

    def figures(self, *, base: bool = False) -> dict[str, float]:
        prefix, wide = "base_" * base, self.at(0.95)
        runs = longest_runs(wide, f"{prefix}covered")
        low, high = (np.nan, np.nan) if base else self.relative_wis_interval()
        return {
            "forecasts": len(self.scores),
            "levels": self.scores["levels"].max(),
            **{
                part: self.scores[prefix + part].mean()
                for part in ("wis", "dispersion", "overprediction", "underprediction")
            },
            "relative_wis": 1.0 if base else self.relative(),
            "relative_wis_low": low,
            "relative_wis_high": high,
            "relative_log_wis": 1.0 if base else self.relative("log_wis"),
            **{f"coverage_{level * 100:.0f}": self.coverage(level, base=base) for level in SHOWN_INTERVALS},
            "coverage_gap": self.coverage_gap(base=base),
            "width_95": (wide[f"{prefix}upper"] - wide[f"{prefix}lower"]).mean(),
            "longest_miss_95": runs.mean(),
            "worst_miss_95": runs.max(),
        }

    def relative_wis_interval(self) -> tuple[float, float]:
        """Return a 95% interval from a circular block bootstrap over rounds; NaN if there are under two blocks."""
        losses = self.scores[["wis", "base_wis"]].mul(self.scores["levels"], axis=0)
        weekly = losses.groupby(self.scores["reference_date"]).sum().to_numpy()
        weeks = len(weekly)
        if weeks < 2 * _BLOCK_WEEKS:
            return np.nan, np.nan
        starts = np.random.default_rng(0).integers(weeks, size=(_RESAMPLES, -(-weeks // _BLOCK_WEEKS), 1))
        drawn = (starts + np.arange(_BLOCK_WEEKS)).reshape(_RESAMPLES, -1)[:, :weeks] % weeks
        ours, base = weekly[drawn].sum(axis=1).T
        low, high = np.quantile(ours / np.where(base > 0, base, np.nan), [0.025, 0.975])
        return float(low), float(high)


def longest_runs(intervals: pd.DataFrame, covered: str) -> pd.Series:
    """Return each location and horizon's longest run of misses, in rounds, given rows of one interval level."""
    rows = intervals.sort_values("reference_date")
    series = [rows[key] for key in _SERIES]
    run = rows[covered].groupby(series).cumsum()
    return (~rows[covered]).groupby([*series, run]).sum().groupby(level=[0, 1]).max()
