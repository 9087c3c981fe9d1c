"""The one object for what a round knew of a target. The history model, trends, activity and paths all read it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Days, Floats, Ints
from recal.present.calibration import LEVELS, MEDIAN

WEEKS = 8 * 52 + 8  # of the past
NOWCAST_WEEKS = 4  # a place's newest reported weeks, which have a nowcast even if it is just the report
_NOTICEABLE = 0.02
_FEW = 10.0  # counts: a revision of fewer is a small one, whatever its share


class Nowcasts(NamedTuple):
    """What recent weeks will come to, a row each. Any other week is taken as reported."""

    place: Ints
    weeks_back: Ints  # from the target's newest week
    quantiles: Floats  # (rows, the hubs' 23 levels)
    share: Floats  # that is usually in at that age
    is_outcome: Bools  # enough is in for a forecast to be judged by it
    is_guessed: Bools  # it is known or suspected to be incomplete, but nothing says by how much
    is_replayed: Bools  # it is from a later download, and not as the round would have had it


@dataclass(frozen=True)
class Known:
    """Arrays of weeks have shape (places, WEEKS), and end at `newest`. NaN marks a week with no report."""

    reference_date: np.datetime64
    newest: np.datetime64  # the last day of the newest week that any place has reported
    reported: Floats
    nowcasts: Nowcasts
    interrupted: Bools  # the report is a collapse of reporting, or its backlog

    @cached_property
    def nowcast(self) -> Floats:
        """The past, with each recent week at its nowcast's median."""
        return self._laid_out(self.reported, self.nowcasts.quantiles[:, MEDIAN])

    @cached_property
    def course(self) -> Floats:
        """The same without the interrupted weeks: the best account of the disease, and what forecasts start from."""
        return np.where(self.interrupted, np.nan, self.nowcast)

    @cached_property
    def outcomes(self) -> Floats:
        """The same without the weeks of which too little is in: what earlier forecasts may be judged by."""
        is_outcome = self._laid_out(np.ones(self.reported.shape), self.nowcasts.is_outcome)
        return np.where(is_outcome, self.course, np.nan)

    @cached_property
    def latest_week(self) -> Days:
        """The last day of each place's latest reported week."""
        return self.newest - 7 * weeks_behind(self.reported)

    @property
    def weeks_filling(self) -> Ints:
        """Count each place's newest weeks, back to the last that is likely to be revised noticeably."""
        rows, counts = self.nowcasts, np.zeros(len(self.reported), dtype=int)
        age = rows.weeks_back - weeks_behind(self.reported)[rows.place]
        np.maximum.at(counts, rows.place, (age + 1) * (np.abs(np.log(rows.share)) > _NOTICEABLE))
        return counts

    def only(self, places: Bools) -> "Known":
        """Return it as if no other places had reported."""
        if places.all():
            return self
        rows = places[self.nowcasts.place]
        return replace(
            self,
            reported=np.where(places[:, None], self.reported, np.nan),
            nowcasts=Nowcasts._make(column[rows] for column in self.nowcasts),
            interrupted=self.interrupted & places[:, None],
        )

    def quantiles(self, weeks_back: Ints) -> Floats:
        """Return shape (places, levels): the nowcast of one week in each place."""
        places = np.arange(len(weeks_back))
        found = np.repeat(self.reported[places, np.maximum(WEEKS - 1 - weeks_back, 0), None], len(LEVELS), axis=1)
        rows = self.nowcasts.weeks_back == weeks_back[self.nowcasts.place]
        found[self.nowcasts.place[rows]] = self.nowcasts.quantiles[rows]
        return found

    def doubt(self) -> Floats:
        """Return how far each place's latest sound week is likely to end up from its median, on the log scale."""
        log = np.log(np.nan_to_num(self.quantiles(weeks_behind(self.course))) + _FEW)
        return np.abs(log - log[:, [MEDIAN]]).mean(axis=1)

    def at(self, values: Floats, place: Ints, week: np.ndarray) -> Floats:
        """Look up one of the arrays of weeks by place and date; NaN outside it."""
        days = (self.newest - week).astype(int)
        inside = (days >= 0) & (days < 7 * WEEKS) & (days % 7 == 0)
        return np.where(inside, values[place, np.where(inside, WEEKS - 1 - days // 7, 0)], np.nan)

    def _laid_out(self, weeks: Floats, column: Floats | Bools) -> Floats:
        weeks = weeks.copy()
        weeks[self.nowcasts.place, WEEKS - 1 - self.nowcasts.weeks_back] = column
        return weeks


def weeks_behind(values: Floats) -> Ints:
    """Count each place's weeks since its latest value."""
    return (~np.isnan(values))[:, ::-1].argmax(axis=1)


def ending_at(values: Floats, last: int, length: int = WEEKS) -> Floats:
    """Return the ``length`` weeks of ``values`` that end at the column ``last``; NaN beyond them."""
    columns = np.arange(last + 1 - length, last + 1)
    inside = (columns >= 0) & (columns < values.shape[1])
    window = np.full((len(values), length), np.nan)
    window[:, inside] = values[:, columns[inside]]
    return window
