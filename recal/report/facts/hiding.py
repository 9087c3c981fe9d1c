"""The setting `hide_below`: take small counts out of a round's facts, before any page or file is made from them.

A value below the limit becomes 0, which `Units` shows as "<5". A total that would give one away loses its hidden parts,
and is shown as "at least". A place whose latest week is hidden gets no forecast, since that would follow from it.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cache
from threading import Lock

import numpy as np
import pandas as pd

from recal import sql
from recal.control.arrays import Bools, Floats
from recal.report.facts import totals, wholes
from recal.report.facts.places import Place, with_doubts
from recal.report.facts.thresholds import Line
from recal.report.key import Report
from recal.situation import sums
from recal.situation.activity import CLASSES
from recal.situation.subjects import Subject, subject_of

_KEY = ["location", "target_end_date"]
_FORECAST_FROM = 6  # weeks: a forecast of one so soon after a hidden week may have started from that
_PACE_WEEKS = 3
_SIZES = [
    *("latest", "latest_expected", "latest_lower", "latest_upper", "week_before", "forecast_median"),
    *("low", "moderate", "high", "very_high", "season_usual", "usual_size", "recent_size", "lasting_size"),
    *("highest", "peak_height_lower_80", "peak_height_upper_80", "total_lower_80", "total_upper_80"),
]


class Counts:
    """Every count of a hub, as a round knew it. Each of its targets needs them all, so the last are kept."""

    def __init__(self) -> None:
        self._key: tuple[str, date] | None = None
        self._lock = Lock()  # pandas does not promise that two threads may read one frame

    @contextmanager
    def of(self, connection: sql.Connection, report: Report) -> Iterator[pd.DataFrame]:
        """Lend a frame with a row for each target and location, and a column for each week."""
        with self._lock:
            if self._key != (key := (report.hub, report.reference_date)):
                rows = sql.run(connection, "report/counts", **report._asdict()).df()
                self._wide = rows.pivot(index=["target", "location"], columns="target_end_date", values="observation")
                self._key = key
            yield self._wide


@dataclass(frozen=True)
class Hiding:
    below: int
    weeks: pd.Series  # by location and week, those that are not shown whole: what a total leaves out, and otherwise NaN

    @classmethod
    def load(cls, connection: sql.Connection, report: Report, below: int, counts: Counts) -> "Hiding":
        places = sql.run(connection, "report/locations", hub=report.hub).df().set_index("location")
        named = connection.execute("select target, description from targets where hub = ?", [report.hub]).fetchall()
        subjects = {target: subject_of(target, description) for target, description in named}
        with counts.of(connection, report) as wide:
            if report.target not in wide.index.get_level_values("target"):
                return cls(below, pd.Series([], pd.MultiIndex.from_arrays([[], wide.columns[:0]], names=_KEY), float))
            own = wide.loc[report.target].copy()
            left_out = _to_leave_out(wide, report.target, places, subjects, below)

        values = own.to_numpy(dtype=float)
        is_small = values < below
        place, week = np.nonzero(is_small | ~np.isnan(left_out + values))
        index = pd.MultiIndex.from_arrays([own.index[place], own.columns[week]], names=_KEY)
        return cls(below, pd.Series(np.where(is_small, np.nan, left_out)[place, week], index))

    def conceal(self, values: pd.DataFrame) -> pd.DataFrame:
        return values.mask(values < self.below, 0.0)

    def touches(self, location: pd.Series, week: pd.Series, span: int = 1) -> Bools:
        """Tell where a week, or any of the ``span`` up to it, is not shown whole."""
        weeks = (week - pd.Timedelta(weeks=back) for back in range(span))
        return np.any([pd.MultiIndex.from_arrays([location, each]).isin(self.weeks.index) for each in weeks], axis=0)

    def lowered(self, values: pd.Series, location: pd.Series, week: pd.Series) -> pd.Series:
        """Take their hidden parts out of totals. If next to nothing is left, the total is not small, but unknown."""
        left_out = self._left_out(location, week)
        rest = values - np.where(np.isnan(left_out), 0, left_out)
        return rest.mask(~np.isnan(left_out) & (rest < self.below))

    def _left_out(self, location: pd.Series, week: pd.Series) -> Floats:
        return self.weeks.reindex(pd.MultiIndex.from_arrays([location, week])).to_numpy(dtype=float)

    def in_places(self, rows: pd.DataFrame) -> pd.DataFrame:
        code, week = rows["location"], rows["latest_week"]
        is_at_least = ~np.isnan(self._left_out(code, week))
        latest = self.lowered(rows["latest"], code, week)
        # A report that is known to be far from complete says little of the forecast.
        is_small = (latest < self.below) & ~(rows["latest_expected"] >= 2 * self.below)
        # The true class would say on which side of a cut-point the true count lies, so rate the sum that is shown.
        settled = latest.mask(rows["weeks_filling"] > 0, latest * rows["latest_expected"] / rows["latest"])
        passed = rows[["low", "moderate", "high", "very_high"]].lt(settled, axis=0).sum(axis=1)
        activity = rows["activity"].astype(object)
        activity = activity.mask(is_at_least & activity.notna(), passed.map(dict(enumerate(CLASSES))))
        week_before = self.lowered(rows["week_before"], code, week - pd.Timedelta(weeks=1))
        as_shown = with_doubts(rows.assign(latest=latest, latest_expected=settled, week_before=week_before))
        rows = rows.assign(is_doubtful=rows["is_doubtful"].mask(is_at_least, as_shown["is_doubtful"]))

        is_withheld = is_small | (is_at_least & latest.isna())
        rows = rows.assign(latest=latest, activity=activity, is_at_least=is_at_least, is_withheld=is_withheld)
        _blank(rows, is_at_least | is_withheld, "latest_expected latest_lower latest_upper chance_growing")
        _blank(rows, self.touches(code, week - pd.Timedelta(weeks=1)), "week_before")
        _blank(rows, self.touches(code, week, _PACE_WEEKS) & ~(latest >= 20 * self.below), "weekly_change")
        _blank(rows, self.touches(code, rows["highest_week"]), "highest peak_height_lower_80 peak_height_upper_80")
        _blank(rows, is_withheld, "activity")
        _blank(rows, is_at_least | is_small, "season_limit as_high_week")
        rows["is_ever_at_least"] = code.isin(self.weeks.dropna().index.get_level_values("location"))
        rows[_SIZES] = self.conceal(rows[_SIZES])
        return rows

    def in_observations(self, rows: pd.DataFrame) -> pd.DataFrame:
        lowered = self.lowered(rows["observation"], rows["location"], rows["target_end_date"])
        return rows.assign(observation=self.conceal(lowered))

    def in_unforecast(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(
            observation=rows["observation"].mask(self.touches(rows["location"], rows["target_end_date"]))
        )

    def in_nowcasts(self, rows: pd.DataFrame) -> pd.DataFrame:
        is_total = ~np.isnan(self._left_out(rows["location"], rows["target_end_date"]))
        is_small = (rows["reported"] < self.below) & (rows["nowcast"] < 2 * self.below)
        rows = rows[~is_total & ~is_small].copy()
        sizes = rows.columns.difference(_KEY)
        rows[sizes] = self.conceal(rows[sizes])
        return rows

    def in_quantiles(self, rows: pd.DataFrame, at_least: list[str]) -> pd.DataFrame:
        rows = rows.copy()
        # A forecast of a week that has been reported is often just that report, and so is a flat base.
        _blank(rows, self.touches(rows["location"], rows["target_end_date"]), "value base_value")
        _blank(rows, rows["location"].isin(at_least), "base_value")
        is_whole = (rows["value"] >= self.below) & (rows["base_value"] >= self.below)
        _blank(rows, ~is_whole, "members history patterns p i adjustment")
        rows[["value", "base_value"]] = self.conceal(rows[["value", "base_value"]])
        return rows

    def in_lines(self, lines: list[Line], total: Place) -> list[Line]:
        """Mark the thresholds that the sum shown has not passed, as the hidden parts may have."""
        return [line._replace(is_hidden=bool(total["latest"] <= line.value)) for line in lines]

    def in_record(self, intervals: pd.DataFrame) -> pd.DataFrame:
        """Return the earlier forecasts that may be drawn one by one."""
        is_near = self.touches(intervals["location"], intervals["target_end_date"], _FORECAST_FROM)
        is_small = (intervals.filter(["observed", "latest"]) < self.below).any(axis=1)  # `latest` is a flat forecast's
        rows, bounds = intervals[~is_near & ~is_small].copy(), ["lower", "upper", "base_lower", "base_upper"]
        rows[bounds] = self.conceal(rows[bounds])
        return rows


def _blank(rows: pd.DataFrame, where: Bools | pd.Series, columns: str) -> None:
    for name in columns.split():
        rows[name] = rows[name].mask(where)


def _to_leave_out(
    wide: pd.DataFrame, target: str, places: pd.DataFrame, subjects: Mapping[str, Subject], below: int
) -> Floats:
    """A series may be a total of places, of targets (as flu is of flu A and flu B, or of its age groups), or both."""

    @cache
    def among_places(name: str) -> tuple[Floats, dict[int, Bools]]:
        own = wide.loc[name]
        values = own.to_numpy(dtype=float)
        return values, sums.find(values, wholes.of_places(places.loc[own.index], values, below), below)

    @cache
    def left_among_places(name: str) -> pd.DataFrame:
        return pd.DataFrame(totals.to_leave_out(*among_places(name), below), wide.loc[name].index)

    @cache
    def of_ages(names: tuple[str, ...]) -> dict[int, Bools]:
        return wholes.of_ages({name: subjects[name] for name in names})

    codes = wide.loc[target].index
    among_targets = np.full((len(codes), wide.shape[1]), np.nan)
    for at, code in enumerate(codes):
        series = wide.xs(code, level="location")
        values, own = series.to_numpy(dtype=float), series.index.get_loc(target)
        breakdowns = [of_ages(tuple(series.index)), _of_targets(values, own, below)]
        if not (is_same_age := np.array([subjects[name].ages == subjects[target].ages for name in series.index])).all():
            breakdowns.append(_of_targets(np.where(is_same_age[:, None], values, np.nan), own, below))
        for found in (found for found in breakdowns if own in found):
            lowered = np.full(values.shape, np.nan)
            for row in np.flatnonzero(found[own]):
                lowered[row] = left_among_places(series.index[row]).loc[code]
            among_targets[at] = np.fmax(among_targets[at], totals.to_leave_out(values, found, below, lowered)[own])
    return np.fmax(among_targets, totals.to_leave_out(*among_places(target), below, among_targets))


def _of_targets(values: Floats, own: int, below: int) -> dict[int, Bools]:
    """Return the totals that one place's figures show among its targets; none unless the row ``own`` is one."""
    is_total = sums.parts_of(values[own], np.delete(values, own, axis=0), below, are_targets=True).any()
    return sums.find(values, {}, below, are_targets=True) if is_total else {}
