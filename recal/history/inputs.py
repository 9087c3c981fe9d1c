"""What the network is told about a series: the one definition, for training and for running.

Every input is a difference of logs, a share or a flag, so that none depends on the disease or the unit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recal.control.arrays import Bools, Floats, Ints
from recal.history import cleaning, seasons, smoothing
from recal.history.cleaning import Cleaned, correlation, mean_of
from recal.present.known import Known, ending_at, weeks_behind

COMPANION_WEEKS = 106
LEAST_WEEKS = 6  # reported, of the last 26
MOST_BEHIND = 3  # weeks that a place's latest report may lag the newest of any place
_LIMIT = 4.0  # no input is further from 0
Named = dict[str, Floats]


@dataclass(frozen=True)
class Past:
    """What the network sees of a round: a `Known`, or in training a made-up one. NaN marks no report."""

    values: Floats  # (places, WEEKS), with the newest weeks at their nowcasts
    newest: np.datetime64  # the day on which the last of those weeks ends
    doubt: Floats  # (places,): the usual size of the log revision that is still to come
    companions: Floats  # (other targets, places, COMPANION_WEEKS), ending in the same week

    @classmethod
    def of(cls, known: Known, others: Sequence[Known]) -> "Past":
        """``others`` is what the round knew of the hub's other targets."""
        companions = np.full((len(others), len(known.course), COMPANION_WEEKS), np.nan)
        for companion, other in zip(companions, others, strict=True):
            weeks_later, days = divmod(int((known.newest - other.newest).astype(int)), 7)
            if not days:
                companion[:] = ending_at(other.course, other.course.shape[1] - 1 + weeks_later, COMPANION_WEEKS)
        return cls(known.course, known.newest, known.doubt(), companions)

    def usable(self) -> NDArray[np.bool_]:
        """Tell which places have enough recent reports to be forecast."""
        reported = ~np.isnan(self.values[:, -26:])
        return (reported.sum(axis=1) >= LEAST_WEEKS) & reported[:, -1 - MOST_BEHIND :].any(axis=1)

    def only(self, places: Ints) -> "Past":
        return Past(self.values[places], self.newest, self.doubt[places], self.companions[:, places])


class Inputs(NamedTuple):
    names: tuple[str, ...]
    values: NDArray[np.float32]  # (places, weeks ahead, inputs)
    behind: Ints  # (places,): weeks from each place's latest report to `Past.newest`
    start: Floats  # (places,): the cleaned log of that report, from which the network's changes count
    floor: Floats  # (places,)
    highest: Floats  # (places,): the highest cleaned log in the past
    growth: Floats  # (places,): its mean weekly rise over three weeks, or a faster clear rise over two; 0 in a fall
    is_surging: Bools  # (places,)

    def take(self, places: Bools | slice) -> "Inputs":
        return Inputs(
            self.names,
            self.values[places],
            self.behind[places],
            self.start[places],
            self.floor[places],
            self.highest[places],
            self.growth[places],
            self.is_surging[places],
        )


def inputs(past: Past, ahead: Ints, *, calendar: bool = True) -> Inputs:
    """Describe usable places for each number of weeks ``ahead`` of their own latest reports."""
    behind = weeks_behind(past.values)
    own = cleaning.clean(cleaning.moved_later(past.values, behind))
    smooth = cleaning.smoothed(own.log)
    # Among places, one with next to no cases has little say.
    say = 1 - own.floor / np.exp(smooth[:, -1]) + 0.02
    latest = past.newest - 7 * behind

    wave = _wave(own, smooth)
    years = seasons.earlier_years(own, smooth, ahead)
    fitted = _fitted(own, ahead)
    shared = wave | years | fitted
    everywhere = {f"all_{name}": (say @ x / say.sum())[None] for name, x in shared.items()}
    winter = seasons.peaks_in_winter(own, latest, say)
    named = {
        **_recent(own),
        **_reporting(own, past),
        **_rarity(own),
        **_habits(own),
        **shared,
        **everywhere,
        **_other_places(own, behind, say),
        **_companion(own, past.companions, behind, say),
        **seasons.calendar(latest, ahead, shown=winter and calendar),
        **seasons.holidays(own, latest, ahead, say),
        "weeks_ahead": np.log(ahead)[None] - 1.2,
        "next_week": (ahead == 1)[None] * 1.0,
    }
    values = np.empty((len(behind), len(ahead), len(named)), dtype=np.float32)
    for column, x in enumerate(named.values()):
        values[..., column] = x[:, None] if x.ndim == 1 else x
    start = own.log[:, -1]
    # A gap is filled with a straight line, which would make two rises of one high week.
    reported_rise = cleaning.clear_rise(own) * own.reported[:, -3:].all(axis=1)
    growth = np.maximum((start - own.log[:, -4]) / 3, reported_rise)
    values, highest = np.clip(values, -_LIMIT, _LIMIT), own.log.max(axis=1)
    return Inputs(tuple(named), values, behind, start, own.floor, highest, growth, cleaning.is_surging(own))


def _recent(own: Cleaned) -> Named:
    """The last nine weeks' changes, and what was trimmed from the latest."""
    changes = np.diff(own.log[:, -10:])
    return {f"change_{back}": 3 * changes[:, -back] for back in range(1, 10)} | {"trimmed": own.trimmed}


def _reporting(own: Cleaned, past: Past) -> Named:
    """How far the reports can be trusted."""
    size = np.exp(own.log[:, -1])
    count = np.maximum(size - own.floor, 0)
    return {
        "noise": np.log(own.noise + 0.03) + 1.5,
        "recent_noise": np.log(cleaning.bend(own.log, own.reported, 8) + 0.03) + 1.5,
        "chance_noise": 10 * np.sqrt(count + 0.5) / size,  # that of a Poisson count, on this scale
        "near_zero": 2 * own.floor / size,
        "gaps": 2 * (1 - own.reported[:, -4:].mean(axis=1)),
        "known_quarter": own.reported[:, -13:].mean(axis=1),
        "known_year": own.reported[:, -52:].mean(axis=1),
        "known_years": own.reported[:, -156:].mean(axis=1),
        "doubt": 3 * np.sqrt(past.doubt),
    }


def _rarity(own: Cleaned) -> Named:
    """How few cases there have been, which the floor hides. All are 0 for a series with plenty."""
    counts = np.maximum(np.exp(own.log) - own.floor[:, None], 0) * own.reported
    has_case = counts > 0.01
    weeks_without = (own.reported & (np.cumsum(has_case[:, ::-1], axis=1)[:, ::-1] == 0)).sum(axis=1)
    named = {"weeks_without": np.log1p(weeks_without) / 2}
    for weeks in (4, 26, 156):
        mean = (counts[:, -weeks:].sum(axis=1) + 0.5) / np.maximum(own.reported[:, -weeks:].sum(axis=1), 1)
        named[f"scarcity_{weeks}"] = np.log1p(2 / mean) / 2
    return named


def _habits(own: Cleaned) -> Named:
    """Whether this series' changes have tended to go on, as a wave's do, or to be undone, as noise is."""
    known = own.reported[:, -104:]
    weekly = np.diff(own.log[:, -106:])
    monthly = own.log[:, -108:] - own.log[:, -112:-4]
    sizes = [np.log(mean_of(np.abs(changes[:, -104:]), known) + 0.02) for changes in (weekly, monthly)]
    return {
        "weekly_persistence": 3 * correlation(weekly[:, 1:], weekly[:, :-1], known),
        "monthly_persistence": 3 * correlation(monthly[:, 4:], monthly[:, :-4], known),
        "monthly_over_weekly": 3 * (sizes[1] - sizes[0]) - 1,
    }


def _fitted(own: Cleaned, ahead: Ints) -> Named:
    """What exponential smoothing of this series alone expects."""
    found = smoothing.forecast(own, ahead)
    return {
        "smoothed_change": 4 * (found.mean - own.log[:, -1:]) / np.sqrt(ahead),
        "smoothed_spread": np.log(found.deviation / np.sqrt(ahead)) + 1.5,
        "smoothed_season": 2 * found.strength,
    }


def _wave(own: Cleaned, smooth: Floats) -> Named:
    """Where the series stands in its wave, and how that wave compares with those of the last three years."""
    now = smooth[:, -1]
    half_year, four_months, three_years = smooth[:, -26:], smooth[:, -16:], smooth[:, -156:]
    sizes = np.exp(three_years)
    usual = np.log(mean_of(sizes, own.reported[:, -156:]))
    return {
        "below_peak": now - half_year.max(axis=1),
        "since_peak": np.sqrt(half_year[:, ::-1].argmax(axis=1)) / 2,
        "above_low": now - four_months.min(axis=1),
        "since_low": four_months[:, ::-1].argmin(axis=1) / 8,
        "below_record": (now - three_years.max(axis=1)) / 2,
        "above_lowest": (now - three_years.min(axis=1)) / 2,
        "above_usual": now - usual,
        "burden": np.log(sizes[:, -20:].mean(axis=1)) - usual,  # a wave that has reached many has fewer left
        "swing": 2 * mean_of(np.abs(three_years[:, 4:] - three_years[:, :-4]), own.reported[:, -152:]),
    }


def _other_places(own: Cleaned, behind: Ints, say: Floats) -> Named:
    """The mean change over all places, week by week. It shows a trend that one place's noise would hide."""
    changes = np.diff(own.log[:, -53:])
    known = own.reported[:, -52:]
    # Column k of a place that is b weeks behind belongs to the calendar's column k - b.
    calendar = np.minimum(np.arange(52) + behind[:, None], 51)
    exists = np.arange(52) + behind[:, None] <= 51
    weights = np.take_along_axis(known, calendar, axis=1) * exists * say[:, None]
    mean = mean_of(np.take_along_axis(changes, calendar, axis=1), weights, axis=0)
    theirs = np.nan_to_num(cleaning.moved_later(np.tile(mean, (len(behind), 1)), behind))
    return {
        **{f"all_change_{back}": 4 * theirs[:, -back] for back in range(1, 7)},
        "all_change_since": 4 * (mean.sum() - theirs.sum(axis=1)),  # in the weeks that this place has yet to report
        "all_agree": 2 * correlation(changes, theirs, known),
        "places": np.full(len(behind), np.log(min(len(behind), 50)) / 2),
    }


def _companion(own: Cleaned, companions: Floats, behind: Ints, say: Floats) -> Named:
    """The recent changes of the other target that has moved most like this one, such as visits beside admissions."""
    ours = np.diff(own.log[:, -COMPANION_WEEKS:])
    best, likeness, lead, theirs = 0.3, *np.zeros((2, len(behind))), np.zeros(ours.shape)
    for other in companions:
        other = cleaning.moved_later(other, behind)
        current = ~np.isnan(other[:, -1])
        changes = np.clip(np.nan_to_num(np.diff(np.log(other + cleaning.floor_of(other)[:, None]))), -1, 1)
        known = own.reported[:, 1 - COMPANION_WEEKS :] & ~np.isnan(other[:, 1:]) & current[:, None]
        # Over two weeks, so that a shared wave counts for more than each one's noise.
        alike = correlation(ours[:, 1:] + ours[:, :-1], changes[:, 1:] + changes[:, :-1], known[:, 1:])
        if (overall := mean_of(alike, say * current)) > best:
            leading = correlation(ours[:, 1:], changes[:, :-1], known[:, 1:])
            following = correlation(ours[:, :-1], changes[:, 1:], known[:, 1:])
            best, theirs = float(overall), changes * current[:, None]
            likeness = current * np.maximum(alike + overall, 0) / 2
            lead = current * mean_of(leading - following, say * current)
    gaps = (theirs - ours)[:, -4:] * likeness[:, None]  # how much more it has risen
    return {
        "companion_likeness": 2 * likeness,
        "companion_lead": 4 * lead,
        **{f"companion_change_{back}": 4 * gaps[:, -back] for back in range(1, 5)},
        **{f"all_companion_change_{back}": 4 * (likeness > 0) * mean_of(gaps[:, -back], say) for back in (1, 2)},
    }
