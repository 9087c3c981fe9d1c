"""Activity: how high a disease runs, in five classes divided by four cut-points."""

import csv
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from statistics import NormalDist

import numpy as np

from recal.control.arrays import Floats
from recal.situation.subjects import ADMISSIONS, VISITS, Subject
from recal.situation.trends import normal_score_above

CLASSES = ("very low", "low", "moderate", "high", "very high")
PERCENTILES = (50, 75, 90, 98)
LOOKED_BACK = 260  # weeks
LEAST_WEEKS = 100
_CDC_FILE = Path(__file__).with_name("cdc_cut_points.csv")
_CDC_DISEASES = {"Flu": "Influenza", "Acute respiratory infection": "ARI"}
_CDC_MEASURES = {ADMISSIONS: "admissions", VISITS: "visits"}


@cache
def _cdc_table() -> dict[tuple[str, ...], tuple[str, Floats]]:
    lines = (line for line in _CDC_FILE.read_text(encoding="utf-8").splitlines() if not line.startswith("#"))
    _, *rows = csv.reader(lines)
    return {(row[0], row[2], row[3]): (row[1], np.array(row[4:], dtype=float)) for row in rows}


def from_cdc(subject: Subject, unit: str, state: str, population: float) -> tuple[str, Floats] | None:
    """Return the date of the CDC's cut-points for a state's postal code, and those in the target's units.

    They are for all ages together.
    """
    measure, disease = _CDC_MEASURES.get(subject.measure or ""), _CDC_DISEASES.get(subject.disease, subject.disease)
    factor = {
        ("admissions", "count"): population / 1e5,
        ("visits", "percent"): 1.0,
        ("visits", "proportion"): 0.01,
    }.get((measure or "", unit), np.nan)
    if subject.ages or np.isnan(factor) or not (found := _cdc_table().get((measure or "", disease, state))):
        return None
    return found[0], found[1] * factor


def percentiles(past: Floats, shares: Sequence[float]) -> Floats:
    """Return shape (places, shares): the reports nearest to these percentiles of each row. NaN is no report."""
    ordered = np.sort(past, axis=1)  # NaN goes last
    count = (~np.isnan(ordered)).sum(axis=1, keepdims=True)
    ranks = np.round(np.maximum(count - 1, 0) * np.array(shares) / 100).astype(int)
    return np.take_along_axis(ordered, ranks, axis=1)


def from_past(past: Floats) -> Floats:
    """Return shape (places, 4): percentiles of each place's last five years; NaN with under `LEAST_WEEKS` reports.

    Where counts are small, each cut-point is raised to at least ``c + sqrt(c) + 1``, with ``c`` the one before, and the
    first to 1. Otherwise one case among zeros would be "very high".
    """
    past = past[:, -LOOKED_BACK:]
    cuts = percentiles(past, PERCENTILES)
    cuts[:, 0] = np.maximum(cuts[:, 0], 1)
    for k in range(1, len(PERCENTILES)):
        cuts[:, k] = np.maximum(cuts[:, k], cuts[:, k - 1] + np.sqrt(cuts[:, k - 1]) + 1)
    return np.where((~np.isnan(past)).sum(axis=1, keepdims=True) >= LEAST_WEEKS, cuts, np.nan)


def chance_above(values: Floats, levels: Floats, line: Floats) -> Floats:
    """Return each forecast's chance of passing its ``line``.

    Between two levels it is a straight line, as in the SQL macro. Beyond them it falls off as a normal's does.
    """
    rows, below, above = np.arange(len(values)), values <= line[:, None], values > line[:, None]
    left, right = len(levels) - 1 - below[:, ::-1].argmax(axis=1), above.argmax(axis=1)
    inside = below.any(axis=1) & above.any(axis=1)
    part = (line - values[rows, left]) / np.where(inside, values[rows, right] - values[rows, left], 1)
    chance = 1 - (levels[left] + part * (levels[right] - levels[left]))
    scores = normal_score_above(values[~inside], levels, line[~inside])
    chance[~inside] = np.vectorize(NormalDist().cdf, otypes=[float])(scores)
    return chance
