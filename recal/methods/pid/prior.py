"""The scorecaster's starting point: coefficients fitted in advance, on hubs that had ended by the table's date."""

import csv
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Floats
from recal.methods.panel import FITTED_LEVELS

FILE = Path(__file__).with_name("prior.csv")
DATE_LINE = "# usable from "


class Prior(NamedTuple):
    since: np.datetime64  # no round before this may use it
    table: dict[tuple[int, str], Floats]  # by weeks ahead and feature: a coefficient for each fitted level

    def coefficients(self, weeks_ahead: int, names: Sequence[str]) -> Floats:
        """Return shape (fitted levels, names). A week that is over has none, and a distant one the furthest's."""
        ahead = min(weeks_ahead, max(weeks for weeks, _ in self.table))
        return np.array([self.table.get((ahead, name), np.zeros(len(FITTED_LEVELS))) for name in names]).T


@cache
def shipped() -> Prior:
    lines = FILE.read_text(encoding="utf-8").splitlines()
    [since] = [line.removeprefix(DATE_LINE) for line in lines if line.startswith(DATE_LINE)]
    _, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    return Prior(np.datetime64(since), {(int(row[0]), row[1]): np.array(row[2:], dtype=float) for row in rows})
