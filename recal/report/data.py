"""All that a report shows, as its round knew it."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from recal import sql
from recal.evaluation.record import Record
from recal.hubs.us_states import NATION
from recal.report.edition import Edition
from recal.report.numbers import Units
from recal.store.selection import Result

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


@dataclass(frozen=True)
class Data:
    edition: Edition
    about: dict[str, Any]
    locations: pd.DataFrame
    quantiles: pd.DataFrame
    observations: pd.DataFrame
    influences: pd.DataFrame
    doubts: pd.DataFrame
    record: Record

    @classmethod
    def load(cls, connection: sql.Connection, edition: Edition) -> "Data":
        keys = edition._asdict()
        [about] = sql.records(sql.run(connection, "report/about", **keys))
        names = ("locations", "quantiles", "observations", "influences", "doubts")
        frames = {name: sql.run(connection, f"report/{name}", **keys).df() for name in names}
        return cls(
            edition, about, record=Record.load(connection, Result(*edition[:4]), edition.reference_date), **frames
        )

    @property
    def units(self) -> Units:
        return Units(self.about["unit"], self.about["description"])

    @property
    def base_name(self) -> str:
        return "ensemble" if "ensemble" in self.edition.model.lower() else "base forecast"

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """One row is a location and horizon: its bounds, base and recalibrated, and its latest observation."""
        keys = ["location", "horizon", "target_end_date"]
        wide = self.quantiles.pivot(index=keys, columns="level")
        bounds = {
            prefix + name: wide[column].reindex(columns=list(BOUNDS))[level]
            for prefix, column in (("", "value"), ("base_", "base_value"))
            for level, name in BOUNDS.items()
        }
        latest = self.observations.drop_duplicates("location", keep="last")
        latest = latest.rename(columns={"target_end_date": "latest_week", "observation": "latest"})
        rows = pd.DataFrame(bounds).reset_index().merge(self.locations, on="location")
        rows = rows.merge(latest, on="location", how="left")
        rows["change"] = (rows["median"] - rows["latest"]) / np.maximum(rows["latest"], self.units.step)
        # A change from next to nothing, or from a correction, is no percentage.
        rows.loc[~(rows["latest"] >= self.units.step), "change"] = np.nan
        rows["is_part"] = rows["location"] != NATION
        return rows.sort_values(["is_part", "location_name", "location", "horizon"], ignore_index=True)

    @cached_property
    def paged(self) -> pd.DataFrame:
        """The forecasts of the locations that get a page and a table row: counties only if there is nothing else."""
        rows = self.forecasts
        rows = rows if rows["is_county"].all() else rows[~rows["is_county"]]
        largest = rows.groupby("location")["median"].max().fillna(0).nlargest(MOST_PAGES).index
        return rows[rows["location"].isin(largest)]

    @property
    def horizon(self) -> int:
        """The furthest horizon: the one that the summaries and maps speak of."""
        return int(self.quantiles["horizon"].max())

    @cached_property
    def furthest(self) -> pd.DataFrame:
        return self.paged[self.paged["horizon"] == self.horizon]

    @cached_property
    def scored(self) -> Record:
        return self.record.counted()

    @cached_property
    def recent(self) -> Record:
        """The forecasts of the four weeks up to the newest one scored."""
        weeks = self.scored.scores["target_end_date"]
        return self.scored.where("target_end_date", weeks[weeks > weeks.max() - pd.Timedelta(weeks=4)].unique())

    @property
    def latest_week(self) -> date | None:
        return self.observations["target_end_date"].max().date() if len(self.observations) else None
