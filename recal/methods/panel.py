"""The arrays that a method takes and returns, for one model, target and horizon.

Axes are rounds, locations and levels, in that order. NaN marks what a round did not forecast.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from recal.control.arrays import Bools, Floats, Ints

FITTED_LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)  # those at which the pooled scorecaster has coefficients
S = TypeVar("S")


class Outcomes(NamedTuple):
    """Values of forecasts' outcomes, a row each, in the order of the rounds that they are known to."""

    known_to: Ints
    round: Ints
    location: Ints
    value: Floats

    def known_to_round(self, now: int) -> slice:
        return slice(*np.searchsorted(self.known_to, [now, now + 1]))


class Members(NamedTuple):
    """The other models' forecasts, a row each, in the order of round, member and location."""

    names: tuple[str, ...]
    round: Ints
    member: Ints
    location: Ints
    quantiles: NDArray[np.float32]  # (rows, fitted levels)
    consensus: Floats  # (rounds, locations, fitted levels and disagreement), as first found; NaN if it has not been


class HistoryForecast(NamedTuple):
    """What the history model gives, in the target's units. NaN where it has no forecast."""

    quantiles: Floats  # like the base
    highest: Floats  # (rounds, locations): the highest week known by then


@dataclass(frozen=True)
class Panel:
    horizon: int
    rounds: NDArray[np.datetime64]  # reference dates
    ends: NDArray[np.datetime64]  # target end dates
    locations: tuple[str, ...]
    levels: Floats
    base: Floats
    interpolated: Bools
    spread: Floats  # (rounds, locations)
    features: Floats  # (rounds, locations, features); 0 where unknown
    feature_names: tuple[str, ...]
    reports: Outcomes  # each first report and revision, known from that round on
    withheld: Outcomes | None  # NaN, to that round alone, for a week that is half reported or interrupted
    multiplier: float
    ceiling: float
    is_own: bool  # the base is the history model, and its one member is exponential smoothing
    sums: tuple[str, ...] = ()  # the locations that no other learns from

    @property
    def coefficient_names(self) -> tuple[str, ...]:
        return (*self.feature_names, "disagreement", "intercept")

    def pooled(self, now: int) -> Bools:
        """Tell which locations a round learns from together: all but the sums, unless it has had only those."""
        is_part = ~np.isin(self.locations, self.sums)
        return is_part | np.isnan(self.spread[: now + 1, is_part]).all()

    def lessons(self, outcomes: Floats) -> Floats:
        """Return a round's ``outcomes`` in those locations alone."""
        return np.where(self.pooled(len(outcomes)), outcomes, np.nan)

    def weeks_ahead(self, now: int) -> int:
        """Count from the last week that had ended at a round."""
        return int((self.ends[now] - self.rounds[now]).astype(int) // 7 + 1)

    def outcomes(self) -> Iterator[tuple[int, Floats]]:
        """Yield each round's index with the outcomes of all earlier rounds, shape (index, locations), as it knew them.

        This is a method's only way to an outcome, so none can look ahead. A negative count is a correction
        to earlier weeks, not an outcome, and reads as unknown.
        """
        known = np.full(self.spread.shape, np.nan)
        reports = self.reports
        values = np.where(reports.value < 0, np.nan, reports.value)
        for now in range(len(self.rounds)):
            new = reports.known_to_round(now)
            known[reports.round[new], reports.location[new]] = values[new]
            taken = known[:now].copy()
            if withheld := self.withheld:
                own = withheld.known_to_round(now)
                taken[withheld.round[own], withheld.location[own]] = np.nan
            yield now, taken


@dataclass(frozen=True)
class Job(Generic[S]):
    """All that one method needs to correct the due rounds of one horizon, with no database."""

    panel: Panel
    method: str
    settings: S  # the method's own
    due: Bools  # (rounds,)
    issued: Floats  # the unclipped values of the rounds issued already
    guess: Floats  # the pooled scorecaster's last fit
    members: Members | None = None  # if the method asks, and the run uses any
    history: HistoryForecast | None = None  # if the method asks
    lags: Floats | None = None  # (rounds, columns): every location's latest observations, if the method asks

    def due_rounds(self) -> Iterator[tuple[int, int, Floats]]:
        """Yield `Panel.outcomes` for the due rounds alone, each preceded by its place among them."""
        wanted = ((now, outcomes) for now, outcomes in self.panel.outcomes() if self.due[now])
        return ((place, now, outcomes) for place, (now, outcomes) in enumerate(wanted))

    def zeros(self) -> Floats:
        return np.zeros((int(self.due.sum()), *self.panel.base.shape[1:]))


class Weights(NamedTuple):
    """How the members stood at each round, shape (rounds, members). The base has the weight that is left."""

    weight: Floats  # averaged over locations; NaN for a member that made no forecast
    relative_loss: Floats  # NaN for one with no record
    recent_rounds: Floats  # the length of that record, with older rounds counting less


class Scorecast(NamedTuple):
    """For the due rounds, in the method's own units."""

    value: Floats
    members: Floats | None = None  # their part of the value
    history: Floats | None = None  # the history model's part
    history_share: Floats | None = None  # (rounds,); NaN where it had no forecast
    coefficients: Floats | None = None  # as used: (rounds, fitted levels, features and intercept)
    fitted: Floats | None = None  # the same, as fitted to this series alone
    weights: Weights | None = None
    consensus: Floats | None = None  # like `Members.consensus`, for every round


class Correction(NamedTuple):
    """For the due rounds, in the target's units."""

    value: Floats
    unclipped: Floats
    p: Floats
    i: Floats
    d: Floats
    saturated: Bools
    members: Floats  # their part of d
    history: Floats  # the history model's part of d

    @classmethod
    def empty(cls, job: Job) -> "Correction":
        parts: dict[str, Any] = {name: job.zeros() for name in cls._fields}
        parts["saturated"] = job.zeros() > 0
        return cls(**parts)

    def put(
        self, place: int, panel: Panel, unclipped: Floats, p: Floats, i: Floats, d: Floats, saturated: Bools
    ) -> None:
        """Fill in one round, holding its ordered values to the possible range."""
        self.value[place] = np.clip(unclipped, 0, panel.ceiling)
        self.unclipped[place], self.saturated[place] = unclipped, saturated
        self.p[place], self.i[place], self.d[place] = p, i, d


def no_scorecast(job: Job) -> Scorecast:
    return Scorecast(job.zeros())


@dataclass(frozen=True, kw_only=True)
class Method:
    settings: str  # its group in `Settings`
    recipe: int = 1  # raise it with any change to the method's results, its defaults included
    correct: Callable[[Job, Scorecast], Correction]
    scorecast: Callable[[Job], Scorecast] = no_scorecast
    needs_lags: bool = False
    needs_members: bool = False
    needs_history: bool = False
