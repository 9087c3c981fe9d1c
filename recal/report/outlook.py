"""What a round expects, as it knew it: all that the analyst's part of a page shows."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from recal import sql
from recal.control.arrays import Floats
from recal.hubs.us_states import NATION
from recal.report import thresholds
from recal.report.edition import Edition
from recal.report.numbers import Units
from recal.settings import Settings
from recal.store.freshness import paused_since

BOUNDS = {
    0.5: "median",
    0.25: "lower_50",
    0.75: "upper_50",
    0.1: "lower_80",
    0.9: "upper_80",
    0.025: "lower_95",
    0.975: "upper_95",
}
MOST_PAGES = 120
TOO_SMALL, NO_TREND = "too few to tell", "no recent report"


@dataclass(frozen=True)
class Outlook:
    edition: Edition
    about: dict[str, Any]
    locations: pd.DataFrame
    quantiles: pd.DataFrame
    observations: pd.DataFrame
    trends: pd.DataFrame
    doubts: pd.DataFrame
    lines: dict[str, list[thresholds.Line]]  # by location
    paused: date | None  # the hub's last round
    stale_for: int | None  # days, if this was the newest round for longer than it should have been
    today: date

    @classmethod
    def load(cls, connection: sql.Connection, edition: Edition, settings: Settings, today: date) -> "Outlook":
        keys = edition._asdict()
        [about] = sql.records(sql.run(connection, "report/about", **keys))
        names = ("locations", "quantiles", "observations", "trends", "doubts")
        frames = {name: sql.run(connection, f"report/{name}", **keys).df() for name in names}
        lines = thresholds.lines(connection, edition, settings.thresholds, frames["locations"], about["unit"])
        paused, age = (
            paused_since(connection, edition.hub, today, settings.stale_days),
            (today - edition.reference_date).days,
        )
        stale = age > settings.stale_days and not paused and not about["simulated"]
        return cls(edition, about, **frames, lines=lines, paused=paused, stale_for=age if stale else None, today=today)

    @property
    def units(self) -> Units:
        return Units(self.about["unit"], self.about["description"])

    @property
    def base_name(self) -> str:
        return "ensemble" if "ensemble" in self.edition.model.lower() else "base forecast"

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """One row is a location and horizon: its bounds, base and recalibrated, its latest week and its trend."""
        wide = self.quantiles.pivot(index=["location", "horizon", "target_end_date"], columns="level")
        bounds = {
            prefix + name: wide[column].reindex(columns=list(BOUNDS))[level]
            for prefix, column in (("", "value"), ("base_", "base_value"))
            for level, name in BOUNDS.items()
        }
        rows = pd.DataFrame(bounds).reset_index().merge(self.locations).merge(self.trends)
        rows["ahead"] = ~(rows["target_end_date"] <= rows["latest_week"])
        rows["shown_trend"] = np.where(rows["trend"].isna(), NO_TREND, rows["trend"].mask(rows["too_small"], TOO_SMALL))
        rows["is_part"] = rows["location"] != NATION
        rows.loc[rows["location_name"] == NATION, "location_name"] = "United States"
        return rows.sort_values(["is_part", "location_name", "location", "horizon"], ignore_index=True)

    @cached_property
    def paged(self) -> pd.DataFrame:
        """The forecasts of the locations that get a page and a table row: counties only if there is nothing else."""
        rows = self.forecasts
        rows = rows if rows["is_county"].all() else rows[~rows["is_county"]]
        largest = rows.groupby("location")["median"].max().fillna(0).nlargest(MOST_PAGES).index
        return rows[rows["location"].isin(largest)]

    @cached_property
    def rows_of(self) -> dict[str, list[dict[str, Any]]]:
        """The same by location, each in the order of its horizons."""
        return by_location(self.paged)

    @property
    def horizon(self) -> int:
        """The furthest horizon: the one that the summaries and maps speak of."""
        return int(self.quantiles["horizon"].max())

    @cached_property
    def furthest(self) -> pd.DataFrame:
        return self.paged[self.paged["horizon"] == self.horizon]

    @cached_property
    def leading(self) -> dict[str, Any]:
        """The forecast that leads a page: the nation's, or else the most populous location's, or the largest."""
        rows = self.furthest if len(self.furthest) else self.paged
        return dict(rows.sort_values(["is_part", "population", "median"], ascending=[True, False, False]).iloc[0])

    @property
    def latest_week(self) -> date | None:
        return self.observations["target_end_date"].max().date() if len(self.observations) else None


def by_location(rows: pd.DataFrame) -> dict[str, list[dict[str, Any]]]:
    grouped: dict[str, list[dict[str, Any]]] = {}
    for row in rows.to_dict("records"):
        grouped.setdefault(row["location"], []).append(row)
    return grouped


def grids(rows: pd.DataFrame, columns: list[str], codes: Any, weeks: pd.DatetimeIndex) -> dict[str, Floats]:
    """Lay each column out as (locations, weeks), with NaN in the gaps."""
    keys = ["location", "target_end_date"]
    indexed = rows[rows["target_end_date"].isin(weeks)].drop_duplicates(keys, keep="last").set_index(keys)[columns]
    full = indexed.reindex(pd.MultiIndex.from_product([codes, weeks]))
    return {column: full[column].to_numpy(dtype=float).reshape(len(codes), len(weeks)) for column in columns}
