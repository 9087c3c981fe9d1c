"""From a forecast's samples to its quantiles."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from recal.control.levels import HUB_LEVELS


class Quantile(NamedTuple):
    line: int  # of the forecast's first sample
    cells: list[str]


def quantile_rows(rows: Iterable[tuple[int, list[str]]], level_at: int, value_at: int) -> Iterator[Quantile]:
    """Gather the rows that differ only in their sample and value, and yield the hubs' levels that so many can give.

    A value that is no number is passed on as it is, for the usual checks to name its line.
    """
    forecasts: dict[tuple[str, ...], tuple[int, list[float]]] = {}
    for line, cells in rows:
        text, cells[level_at] = cells[value_at], "0.5"
        try:
            value = float(text)
        except ValueError:
            value = np.nan
        if not np.isfinite(value):
            yield Quantile(line, cells)
            continue
        cells[value_at] = ""
        forecasts.setdefault(tuple(cells), (line, []))[1].append(value)
    for key, (line, values) in forecasts.items():
        # The lowest of n samples stands for the level 0.5 / n.
        levels = [level for level in HUB_LEVELS if min(level, 1 - level) >= 0.5 / len(values) - 1e-9]
        for level, quantile in zip(levels, np.quantile(values, levels, method="hazen").tolist(), strict=True):
            cells = list(key)
            cells[level_at], cells[value_at] = str(level), repr(quantile)
            yield Quantile(line, cells)
