"""The analyst's thresholds, as lines for each location with the chance of passing them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import pandas as pd

from recal import sql
from recal.errors import shown
from recal.report.edition import Edition
from recal.settings import Threshold

LIKELY = 0.5


class Chance(NamedTuple):
    week: date
    chance: float
    text: str


class Line(NamedTuple):
    name: str
    value: float  # in the target's units
    chances: list[Chance]  # for each week forecast that is not over

    @property
    def likeliest(self) -> Chance:
        return max(self.chances, key=lambda each: each.chance)

    @property
    def first_likely(self) -> Chance | None:
        return next((each for each in self.chances if each.chance > LIKELY), None)


def lines(
    connection: sql.Connection, edition: Edition, thresholds: Sequence[Threshold], locations: pd.DataFrame, unit: str
) -> dict[str, list[Line]]:
    found: dict[str, list[Line]] = defaultdict(list)
    for threshold in (each for each in thresholds if each.target == edition.target):
        name = threshold.name or ("Threshold" if threshold.per_100k is None else f"{threshold.per_100k:g} per 100,000")
        values = _values(threshold, locations, unit)
        for value, codes in values.groupby(values).groups.items():
            keys = {**edition._asdict(), "threshold": value, "locations": list(codes)}
            chances: dict[str, list[Chance]] = defaultdict(list)
            for code, *chance in sql.run(connection, "report/chances", **keys).fetchall():
                chances[code] += [Chance(*chance)] if chance[0] >= edition.reference_date else []
            for code in (code for code in chances if chances[code]):
                found[code].append(Line(name, value, chances[code]))
    return dict(found)


def _values(threshold: Threshold, locations: pd.DataFrame, unit: str) -> pd.Series:
    """Return the threshold in the target's units, by the code of each location that it can be drawn for."""
    rows = locations.set_index("location", drop=False)
    if threshold.location is not None:
        wanted = threshold.location.casefold().lstrip("0")
        names = rows[["location", "location_name", "abbreviation"]].map(lambda name: str(name).casefold().lstrip("0"))
        rows = rows[(names == wanted).any(axis=1)]
    if threshold.per_100k is None:
        return pd.Series(threshold.value, index=rows.index, dtype=float)
    if unit == "rate":
        return pd.Series(threshold.per_100k, index=rows.index, dtype=float)
    return (threshold.per_100k * rows["population"] / 1e5).dropna() if unit == "count" else rows["population"][:0]


def unusable(connection: sql.Connection, thresholds: Sequence[Threshold]) -> Iterator[str]:
    """Say which thresholds show nowhere, since a line that is never drawn looks like one that is never passed."""
    for threshold in thresholds:
        targets = connection.execute(
            "select hub, unit, ceiling from recal_store.targets where target = ?", [threshold.target]
        )
        usable = False
        for hub, unit, ceiling in targets.fetchall():
            values = _values(threshold, sql.run(connection, "report/locations", hub=hub).df(), unit)
            usable |= bool((values < (ceiling or float("inf"))).any())
        if not usable:
            where = f" in {shown(threshold.location)}" if threshold.location else ""
            yield (
                f"The threshold for {shown(threshold.target)}{where} fits nothing stored. Check its target "
                "and location, "
                "that a proportion's value is below 1, and that per_100k is for a count with a population."
            )
