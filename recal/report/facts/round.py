"""What a round says of the present and the weeks ahead, as it knew it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

import pandas as pd

from recal import sql
from recal.control.arrays import Floats
from recal.hubs import config
from recal.report.facts import places, thresholds
from recal.report.facts.hiding import Hiding
from recal.report.facts.places import Place
from recal.report.key import Report
from recal.report.numbers import Units
from recal.settings import OWN_MODEL, Settings
from recal.situation.baselines import QUIET_WEEKS
from recal.situation.subjects import Subject, subject_of
from recal.store.freshness import paused_since

Row = dict[str, Any]
BOUNDS = {
    0.5: "median",
    0.25: "lower_50",
    0.75: "upper_50",
    0.1: "lower_80",
    0.9: "upper_80",
    0.025: "lower_95",
    0.975: "upper_95",
}
_FRAMES = (
    "locations",
    "unforecast",
    "quantiles",
    "observations",
    "nowcasts",
    "nowcast_record",
    "trends",
    "doubts",
    "reissues",
)


class Standing(NamedTuple):
    """Whether a round is the present. One that a later round has followed has no standing."""

    paused: date | None = None  # the hub's last round
    stale_on: date | None = None  # today, if this is the newest round for longer than it should be
    open_until: date | None = None  # the hub's last day for submissions to this round, if that has not passed

    @property
    def is_old(self) -> bool:
        return bool(self.paused or self.stale_on)


def standing_of(connection: sql.Connection, report: Report, settings: Settings, today: date) -> Standing:
    query = "select simulated, config from recal_store.hubs where hub = ?"
    [(simulated, stored)] = connection.execute(query, [report.hub]).fetchall()
    if simulated or (today - report.reference_date).days <= settings.stale_days:
        is_own = report.model == OWN_MODEL
        closes = None if is_own else config.submissions_close(json.loads(stored), report.reference_date)
        return Standing(open_until=closes if closes and today <= closes else None)
    paused = paused_since(connection, report.hub, today, settings.stale_days)
    return Standing(paused=paused, stale_on=None if paused else today)


@dataclass(frozen=True)
class RoundFacts:
    """Each frame is the query of its name in sql/report."""

    report: Report
    about: dict[str, Any]
    locations: pd.DataFrame
    unforecast: pd.DataFrame
    quantiles: pd.DataFrame  # without values where a place gets no forecast
    observations: pd.DataFrame
    nowcasts: pd.DataFrame
    nowcast_record: pd.DataFrame
    trends: pd.DataFrame
    doubts: pd.DataFrame
    reissues: pd.DataFrame
    places: dict[str, Place]  # by location
    lines: dict[str, list[thresholds.Line]]  # by location
    briefs: Mapping[str, str]  # the address of each location that gets pages
    hiding: Hiding | None
    standing: Standing
    stale_days: int

    @classmethod
    def load(
        cls,
        connection: sql.Connection,
        report: Report,
        settings: Settings,
        standing: Standing,
        briefs: Mapping[str, str],
    ) -> "RoundFacts | None":
        """Return None if the round has no forecast."""
        keys = report._asdict()
        frames = {name: sql.run(connection, f"report/{name}", **keys).df() for name in _FRAMES}
        if frames["quantiles"].empty:
            return None
        about, rows, hiding = about_of(connection, report), places.load(connection, report), None
        if settings.hide_below and about["unit"] == "count":
            hiding = Hiding.load(connection, report, settings.hide_below, frames["locations"])
            rows = hiding.in_places(rows)
            frames["observations"] = hiding.in_observations(frames["observations"])
            frames["unforecast"] = hiding.in_observations(frames["unforecast"])
            frames["nowcasts"] = hiding.in_nowcasts(frames["nowcasts"])
            frames["quantiles"] = hiding.in_quantiles(frames["quantiles"], rows)

        by_code = places.judged(rows)
        with_forecast = {code for code, place in by_code.items() if place["has_forecast"]}
        quantiles, nowcasts = frames["quantiles"], frames["nowcasts"]
        quantiles.loc[~quantiles["location"].isin(with_forecast), ["value", "base_value"]] = float("nan")
        frames["nowcasts"] = nowcasts[nowcasts["location"].isin(with_forecast)]
        lines = thresholds.lines(connection, report, settings.thresholds, frames["locations"], about["unit"])
        for code in lines.keys() & with_forecast:
            if hiding and (place := by_code[code])["is_at_least"]:
                lines[code] = [
                    line._replace(is_hidden=True)
                    if hiding.could_decide(line.value, place["latest"], place["latest_week"])
                    else line
                    for line in lines[code]
                ]
        return cls(
            report,
            about,
            **frames,
            places=by_code,
            lines={code: own for code, own in lines.items() if code in with_forecast},
            briefs=briefs,
            hiding=hiding,
            standing=standing,
            stale_days=settings.stale_days,
        )

    @cached_property
    def subject(self) -> Subject:
        return subject_of(self.report.target, self.about["description"])

    @cached_property
    def units(self) -> Units:
        return Units(self.about["unit"], self.hiding.below if self.hiding else 0)

    @property
    def fresh_until(self) -> date:
        return self.report.reference_date + timedelta(days=self.stale_days)

    @property
    def own_label(self) -> str | None:
        """What every page and figure says of recal's own forecast."""
        if self.report.model != OWN_MODEL:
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
        return "ensemble" if "ensemble" in self.report.model.lower() else "base forecast"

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
        of_place = ["location", "location_name", "population", "is_part", "has_forecast", "is_at_least"]
        of_place += ["latest_week", "latest", "latest_expected"]
        rows = pd.DataFrame(bounds).reset_index().merge(self.trends)
        rows = rows.merge(pd.DataFrame(list(self.places.values()), columns=of_place))
        rows["ahead"] = ~(rows["target_end_date"] <= rows["latest_week"])
        rows["shown_trend"] = [
            places.shown(self.places[code], trend, too_small=bool(too_small))
            for code, trend, too_small in zip(rows["location"], rows["trend"], rows["too_small"], strict=True)
        ]
        rows["trend"] = rows["trend"].where(rows["has_forecast"])
        # The chance of passing the latest week, beside the quantiles, would say exactly where that week lies.
        rows["chance_of_rise"] = rows["chance_of_rise"].where(rows["has_forecast"] & ~rows["is_at_least"])
        return rows.sort_values(["is_part", "location_name", "location", "horizon"], ignore_index=True)

    @cached_property
    def paged(self) -> pd.DataFrame:
        """The forecasts of the locations that get a page and a table row."""
        return self.forecasts[self.forecasts["location"].isin([self.leading["location"], *self.briefs])]

    @cached_property
    def rows_of(self) -> dict[str, list[Row]]:
        """The same by location, each in the order of its horizons."""
        return by_location(self.paged)

    @property
    def horizon(self) -> int:
        """The furthest horizon."""
        return int(self.quantiles["horizon"].max())

    @cached_property
    def furthest(self) -> pd.DataFrame:
        """Of every location, with a page or not."""
        return self.forecasts[self.forecasts["horizon"] == self.horizon]

    @cached_property
    def leading(self) -> Place:
        return places.leading(self.places.values())

    @cached_property
    def parts(self) -> list[Place]:
        """The places without their total."""
        return [place for place in self.places.values() if place["is_part"]]

    @property
    def is_quiet(self) -> bool:
        """Tell if no place has had a case for a long time, counting those that are not forecast."""
        last, long_ago = self.about["last_case_week"], self.report.reference_date - timedelta(weeks=QUIET_WEEKS)
        is_reported = self.leading["shown_direction"] == places.QUIET
        return (
            is_reported and all(place["is_quiet"] for place in self.places.values()) and not (last and last > long_ago)
        )

    @cached_property
    def newest_weeks_record(self) -> Row | None:
        """How the nowcasts of the newest week have turned out, if any can be judged."""
        rows = self.nowcast_record[self.nowcast_record["weeks_back"] == 0].dropna()
        return rows.iloc[0].to_dict() | {"nowcasts": int(rows["nowcasts"].iloc[0])} if len(rows) else None

    @property
    def latest_week(self) -> date | None:
        return self.observations["target_end_date"].max().date() if len(self.observations) else None


def about_of(connection: sql.Connection, report: Report) -> dict[str, Any]:
    [about] = sql.records(sql.run(connection, "report/about", **report._asdict()))
    file = about["observations_file"]
    return about | {"observations_file": file and PureWindowsPath(file).name}  # which knows both kinds of slash


def by_location(rows: pd.DataFrame) -> dict[str, list[Row]]:
    grouped: dict[str, list[Row]] = {}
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
