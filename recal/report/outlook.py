"""What a round expects, as it knew it: all that the analyst's part of a page shows."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from recal import sql
from recal.control.arrays import Floats
from recal.hubs import config
from recal.hubs.us_states import NATION, is_total
from recal.report import headlines, thresholds
from recal.report.edition import Edition
from recal.report.numbers import Units
from recal.settings import OWN_MODEL, Settings
from recal.situation.subjects import Subject, subject_of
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


class Standing(NamedTuple):
    """Whether a round is the present."""

    paused: date | None  # the hub's last round
    stale_on: date | None  # today, if this is the newest round for longer than it should be
    open_until: date | None  # the hub's last day for submissions to this round, if that has not passed


def standing_of(connection: sql.Connection, edition: Edition, settings: Settings, today: date) -> Standing:
    query = "select simulated, config from recal_store.hubs where hub = ?"
    [(simulated, stored)] = connection.execute(query, [edition.hub]).fetchall()
    if simulated or (today - edition.reference_date).days <= settings.stale_days:
        closes = (
            None if edition.model == OWN_MODEL else config.submissions_close(json.loads(stored), edition.reference_date)
        )
        return Standing(None, None, closes if closes and today <= closes else None)
    paused = paused_since(connection, edition.hub, today, settings.stale_days)
    return Standing(paused, None if paused else today, None)


@dataclass(frozen=True)
class Outlook:
    edition: Edition
    about: dict[str, Any]
    locations: pd.DataFrame
    quantiles: pd.DataFrame
    observations: pd.DataFrame
    nowcasts: pd.DataFrame
    nowcast_record: pd.DataFrame
    trends: pd.DataFrame
    doubts: pd.DataFrame
    reissues: pd.DataFrame
    situations: dict[str, headlines.Row]  # by location
    lines: dict[str, list[thresholds.Line]]  # by location
    briefs: Mapping[str, str]  # the address of each location that gets pages
    standing: Standing
    fresh_until: date

    @classmethod
    def load(
        cls, connection: sql.Connection, edition: Edition, settings: Settings, today: date, briefs: Mapping[str, str]
    ) -> "Outlook":
        keys = edition._asdict()
        [about] = sql.records(sql.run(connection, "report/about", **keys))
        names = ("locations", "quantiles", "observations", "nowcasts", "nowcast_record", "trends", "doubts", "reissues")
        frames = {name: sql.run(connection, f"report/{name}", **keys).df() for name in names}
        return cls(
            edition,
            about,
            **frames,
            situations=headlines.situations(connection, edition),
            lines=thresholds.lines(connection, edition, settings.thresholds, frames["locations"], about["unit"]),
            briefs=briefs,
            standing=standing_of(connection, edition, settings, today),
            fresh_until=edition.reference_date + timedelta(days=settings.stale_days),
        )

    @cached_property
    def subject(self) -> Subject:
        return subject_of(self.edition.target, self.about["description"])

    @cached_property
    def units(self) -> Units:
        return Units(self.about["unit"], self.subject.name)

    @property
    def own_label(self) -> str | None:
        """What every page and figure says of recal's own forecast."""
        if self.edition.model != OWN_MODEL:
            return None
        return "recal's own forecast, " + (
            "from the counts alone" if self.about["layout"] == "counts" else "not the hub's"
        )

    @property
    def figure_label(self) -> str:
        return ". ".join(filter(None, ["SIMULATED DATA" if self.about["simulated"] else None, self.own_label]))

    @property
    def base_name(self) -> str:
        if self.own_label:
            return "uncorrected forecast"
        return "ensemble" if "ensemble" in self.edition.model.lower() else "base forecast"

    @property
    def rival_name(self) -> str:
        """What the record is measured against."""
        return "flat forecast" if self.own_label else self.base_name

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
        rows["interrupted"] = rows["location"].isin(
            [code for code, row in self.situations.items() if row["interrupted"]]
        )
        rows["guessed_from"] = [self.situations[code]["guessed_from"] for code in rows["location"]]
        rows["shown_trend"] = headlines.shown_trends(rows)
        rows["is_part"] = ~rows["location"].map(is_total).astype(bool)
        rows.loc[rows["location_name"] == NATION, "location_name"] = "United States"
        return rows.sort_values(["is_part", "location_name", "location", "horizon"], ignore_index=True)

    @cached_property
    def paged(self) -> pd.DataFrame:
        """The forecasts of the locations that get a page and a table row."""
        first = headlines.leading(self.situations.values())["location"]
        return self.forecasts[self.forecasts["location"].isin([first, *self.briefs])]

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
        """Of every location, with a page or not."""
        return self.forecasts[self.forecasts["horizon"] == self.horizon]

    @cached_property
    def leading(self) -> dict[str, Any]:
        """The furthest forecast of the location that leads a page."""
        return self.rows_of[headlines.leading(self.situations.values())["location"]][-1]

    @cached_property
    def newest_weeks_record(self) -> dict[str, Any] | None:
        """How the nowcasts of the newest week have turned out, if any can be judged."""
        rows = self.nowcast_record[self.nowcast_record["weeks_back"] == 0].dropna()
        return rows.iloc[0].to_dict() | {"nowcasts": int(rows["nowcasts"].iloc[0])} if len(rows) else None

    @property
    def latest_week(self) -> date | None:
        return self.observations["target_end_date"].max().date() if len(self.observations) else None


def by_location(rows: pd.DataFrame) -> dict[str, list[dict[str, Any]]]:
    grouped: dict[str, list[dict[str, Any]]] = {}
    names = list(rows)
    for values in zip(*(rows[name].tolist() for name in names), strict=True):  # several times as fast as to_dict
        row = dict(zip(names, values, strict=True))
        grouped.setdefault(row["location"], []).append(row)
    return grouped


def grids(rows: pd.DataFrame, columns: list[str], codes: Any, weeks: pd.DatetimeIndex) -> dict[str, Floats]:
    """Lay each column out as (locations, weeks), with NaN in the gaps."""
    keys = ["location", "target_end_date"]
    indexed = rows[rows["target_end_date"].isin(weeks)].drop_duplicates(keys, keep="last").set_index(keys)[columns]
    full = indexed.reindex(pd.MultiIndex.from_product([codes, weeks]))
    return {column: full[column].to_numpy(dtype=float).reshape(len(codes), len(weeks)) for column in columns}
