"""The analyst's thresholds, as lines for each location with the chance of passing them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from recal import sql
from recal.errors import shown
from recal.report.key import Report
from recal.settings import CutPoints, Settings, Threshold
from recal.situation.lines import cut_point_values, threshold_name, threshold_values

LIKELY = 0.5


class Chance(NamedTuple):
    week: date
    chance: float
    text: str


class Line(NamedTuple):
    name: str
    value: float  # in the target's units
    chances: list[Chance]  # for each week forecast that is not over
    paths: dict[str, Any] | None  # its row of the view threshold_chances, if a run has worked that out
    is_hidden: bool = False  # whether it has been passed would give a small count away
    is_in_doubt: bool = False  # the source has suppressed the latest count, which may be on either side of it

    @property
    def likeliest(self) -> Chance:
        return max(self.chances, key=lambda each: each.chance)

    @property
    def first_likely(self) -> Chance | None:
        return next((each for each in self.chances if each.chance > LIKELY), None)

    @property
    def is_likely(self) -> bool:
        in_any_week = self.paths and self.paths["chance_any_week"] > LIKELY
        return bool(self.first_likely or in_any_week)


def lines(
    connection: sql.Connection, report: Report, thresholds: Sequence[Threshold], locations: pd.DataFrame, unit: str
) -> dict[str, list[Line]]:
    found: dict[str, list[Line]] = defaultdict(list)
    for threshold in (each for each in thresholds if each.target == report.target):
        stored = sql.records(sql.run(connection, "report/threshold_paths", **report._asdict()))
        paths = {(row["location"], row["threshold"]): row for row in stored}
        values = pd.Series(threshold_values(threshold, locations, unit), locations["location"]).dropna()
        keys = {**report._asdict(), "locations": list(values.index), "thresholds": values.tolist()}
        chances: dict[str, list[Chance]] = defaultdict(list)
        for code, *chance in sql.run(connection, "report/chances", **keys).fetchall():
            chances[code].append(Chance(*chance))
        for code, own in chances.items():
            found[code].append(Line(threshold_name(threshold), values[code], own, paths.get((code, values[code]))))
    return dict(found)


def unusable(connection: sql.Connection, settings: Settings) -> Iterator[str]:
    """Say which thresholds and cut-points show nowhere: a line that is never drawn looks like one never passed."""
    stated: list[Threshold | CutPoints] = [*settings.thresholds, *settings.activity]
    for one in stated:
        targets = connection.execute(
            "select hub, unit, ceiling from recal_store.targets where target = ?", [one.target]
        )
        usable = False
        for hub, unit, ceiling in targets.fetchall():
            places = sql.run(connection, "report/locations", hub=hub).df()
            values = (
                threshold_values(one, places, unit)
                if isinstance(one, Threshold)
                else cut_point_values(one, places, unit)
            )
            usable |= bool((values < (ceiling or np.inf)).any())
        if not usable:
            what = "The threshold" if isinstance(one, Threshold) else "The table of cut-points"
            where = f" in {shown(one.location)}" if one.location else ""
            yield (
                f"{what} for {shown(one.target)}{where} fits nothing stored. Check its target and location, that a "
                "proportion's value is below 1, and that per_100k is for a count with a population."
            )
