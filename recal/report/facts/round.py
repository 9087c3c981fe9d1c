"""All that a round's cards show: to each place's line it adds the weeks behind and ahead, as the round knew them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import pandas as pd

from recal import sql
from recal.control.arrays import Floats
from recal.report.facts import now, places, thresholds
from recal.report.facts.hiding import Counts
from recal.report.facts.now import NowFacts, Standing
from recal.report.key import Report
from recal.settings import Settings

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
    "quantiles",
    "observations",
    "nowcasts",
    "nowcast_record",
    "trends",
    "doubts",
    "reissues",
    "without_data",
)


@dataclass(frozen=True)
class RoundFacts(NowFacts):
    """Each frame is the query of its name in sql/report."""

    locations: pd.DataFrame
    quantiles: pd.DataFrame  # without values where a place gets no forecast
    observations: pd.DataFrame
    nowcasts: pd.DataFrame
    nowcast_record: pd.DataFrame
    trends: pd.DataFrame
    doubts: pd.DataFrame
    reissues: pd.DataFrame
    without_data: pd.DataFrame
    lines: dict[str, list[thresholds.Line]]  # by location
    briefs: Mapping[str, str]  # the address of each location that gets pages
    stale_days: int

    @classmethod
    def load(
        cls,
        connection: sql.Connection,
        report: Report,
        settings: Settings,
        standing: Standing,
        briefs: Mapping[str, str],
        counts: Counts | None = None,
    ) -> "RoundFacts | None":
        """Return None if the round has no forecast."""
        if not (first := now.load(connection, report, standing, settings.hide_below, counts)):
            return None
        frames = {name: sql.run(connection, f"report/{name}", **report._asdict()).df() for name in _FRAMES}
        lines = thresholds.lines(connection, report, settings.thresholds, frames["locations"], first.about["unit"])
        if hiding := first.hiding:
            at_least = [code for code, place in first.places.items() if place["is_at_least"]]
            frames["observations"] = hiding.in_observations(frames["observations"])
            frames["nowcasts"] = hiding.in_nowcasts(frames["nowcasts"])
            frames["quantiles"] = hiding.in_quantiles(frames["quantiles"], at_least)
            lines |= {code: hiding.in_lines(lines[code], first.places[code]) for code in at_least if code in lines}

        with_forecast = {code for code, place in first.places.items() if place["has_forecast"]}
        quantiles, nowcasts = frames["quantiles"], frames["nowcasts"]
        quantiles.loc[~quantiles["location"].isin(with_forecast), ["value", "base_value"]] = float("nan")
        frames["nowcasts"] = nowcasts[nowcasts["location"].isin(with_forecast)]
        lines = {code: own for code, own in lines.items() if code in with_forecast}
        for code in [code for code in lines if first.units.is_suppressed(first.places[code]["latest"])]:
            most = first.units.suppressed_below - 1
            lines[code] = [line._replace(is_in_doubt=1 <= line.value < most) for line in lines[code]]
        given = {field.name: getattr(first, field.name) for field in fields(first)}
        return cls(**given, **frames, lines=lines, briefs=briefs, stale_days=settings.stale_days)

    @property
    def fresh_until(self) -> date:
        return self.report.reference_date + timedelta(days=self.stale_days)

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
        of_place = ["location", "location_name", "population", "is_total", "is_part", "has_forecast", "is_at_least"]
        of_place += ["latest_week", "latest", "latest_expected"]
        rows = pd.DataFrame(bounds).reset_index().merge(self.trends)
        rows = rows.merge(pd.DataFrame(list(self.places.values()), columns=of_place))
        if self.subject.ages:  # the place's population is not the age group's
            rows["population"] = float("nan")
        rows["ahead"] = ~(rows["target_end_date"] <= rows["latest_week"])
        rows["shown_trend"] = [
            places.shown(self.places[code], trend, too_small=bool(too_small))
            for code, trend, too_small in zip(rows["location"], rows["trend"], rows["too_small"], strict=True)
        ]
        rows["trend"] = rows["trend"].where(rows["has_forecast"])
        # The chance of passing the latest week, beside the quantiles, would say exactly where that week lies.
        rows["chance_of_rise"] = rows["chance_of_rise"].where(rows["has_forecast"] & ~rows["is_at_least"])
        order = ["is_total", "is_part", "location_name", "location", "horizon"]
        return rows.sort_values(order, ascending=[name != "is_total" for name in order], ignore_index=True)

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
    def newest_weeks_record(self) -> Row | None:
        """How the nowcasts of the newest week have turned out, if any can be judged."""
        rows = self.nowcast_record[self.nowcast_record["weeks_back"] == 0].dropna()
        return rows.iloc[0].to_dict() | {"nowcasts": int(rows["nowcasts"].iloc[0])} if len(rows) else None

    @property
    def latest_week(self) -> date | None:
        return self.observations["target_end_date"].max().date() if len(self.observations) else None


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
