"""Work out what each round knew: delays, then interruptions, then nowcasts."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from recal.control.arrays import Bools, Days, Floats
from recal.present import calibration, collapses, course, delays, incomplete
from recal.present.calibration import LEVELS, Said
from recal.present.delays import Change, Delays
from recal.present.interruptions import Scaled, interrupted
from recal.present.known import NOWCAST_WEEKS, WEEKS, Known, Nowcasts, ending_at
from recal.present.vintages import AGES, Vintage, Vintages

T = TypeVar("T")
_ENOUGH_IN = 0.85  # of a week, for a forecast to be judged by it
_NEGLIGIBLE = 0.005  # of a week: an older one with less than this to come gets no nowcast
_FURTHEST_APART = 8  # weeks: vintages that are further apart say nothing of single steps
_KEPT = 400  # results: those of the vintages that the next round looks back at again


@dataclass(frozen=True)
class Reporting:
    """A target's reports, and what else is known of them."""

    vintages: Vintages
    is_count: bool = True
    ceiling: float = np.inf
    stated_shares: Sequence[float] = ()  # that are in of the newest weeks, newest first
    stated_weeks: int | None = None  # how many are incomplete, if the user has said that alone
    _found: OrderedDict[Hashable, Any] = field(default_factory=OrderedDict, compare=False)

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """Successive rounds look back at the same vintages, and would each work them out again."""
        if key not in self._found:
            self._found[key] = work()
        self._found.move_to_end(key)
        if len(self._found) > _KEPT:
            self._found.popitem(last=False)
        return self._found[key]


class Reports(NamedTuple):
    """A round's reports of one target, and the delays that they are subject to."""

    now: Vintage
    seen: list[Vintage]  # that it learns from
    reported: Floats  # (places, WEEKS)
    delays: Delays  # by the weeks' place in this vintage, newest first
    is_guessed: Bools  # (AGES,)
    scaled: Scaled


def each_round(targets: Mapping[str, Reporting], rounds: Days) -> Iterator[dict[str, Known]]:
    """Yield what each of the ``rounds``, oldest first, knew of those of a hub's ``targets`` that had any report."""
    for day, *known in zip(rounds, *(each.vintages.as_known(rounds) for each in targets.values()), strict=True):
        reports = {
            name: _reports(target, day, now, values)
            for (name, target), values in zip(targets.items(), known, strict=True)
            if (now := target.vintages.at(day))
        }
        found = {}
        for name, own in reports.items():
            marked = interrupted(own.scaled, [other.scaled for other in reports.values() if other is not own])
            found[name] = Known(day, own.scaled.newest, own.reported, _nowcasts(targets[name], own, marked), marked)
        yield found


def _reports(target: Reporting, day: np.datetime64, now: Vintage, known: Floats) -> Reports:
    vintages, reported = target.vintages, ending_at(known, now.newest)
    seen, ages = vintages.seen_by(day), vintages.ages(now)
    late, is_guessed = _delays(target, seen).at(ages), np.zeros(AGES, dtype=bool)
    is_untaught = not _changes(target, seen) and not target.stated_shares
    weeks_back = np.arange(AGES)
    if is_untaught and target.stated_weeks and (is_guessed := np.maximum(ages, weeks_back) < target.stated_weeks).any():
        late = incomplete.guessed_delays(_by_age(reported), is_guessed)

    share, doubt = _by_week(late.share, 1), _by_week(np.sqrt(late.variance), 0)
    scaled = Scaled(vintages.weeks[now.newest], reported / share, share, doubt, target.is_count)
    is_first_file = is_untaught and now in seen and (ages == weeks_back).all() and target.stated_weeks is None
    # Late reports take as much from a share's denominator as from its numerator, so only counts and rates fall away.
    if is_first_file and np.isinf(target.ceiling) and (weeks := incomplete.suspected_weeks(scaled)):
        is_guessed = ages < weeks
        late = incomplete.guessed_delays(_by_age(reported), is_guessed)
    return Reports(now, seen, reported, late, is_guessed, scaled)


def _changes(target: Reporting, seen: Sequence[Vintage]) -> list[Change]:
    vintages = target.vintages

    def change(earlier: Vintage, later: Vintage) -> Change | None:
        repeats = vintages.repeats(earlier, later)
        return repeats and delays.change(repeats, vintages.places_in(earlier) & vintages.places_in(later))

    pairs = pairwise(seen[-delays.REMEMBERED - 1 :])
    near = [pair for pair in pairs if pair[1].newest - pair[0].newest <= _FURTHEST_APART]
    found = [target.once(("change", pair), lambda: change(*pair)) for pair in near]  # noqa: B023
    return delays.without_a_correction([each for each in found if each], lambda: vintages.by_age(seen[-1]))


def _delays(target: Reporting, seen: Sequence[Vintage]) -> Delays:
    def learn() -> Delays:
        return delays.learn(_changes(target, seen), target.stated_shares, target.vintages.places)

    return target.once(("delays", *seen[-delays.REMEMBERED - 1 :]), learn)


def _said(target: Reporting, seen: Sequence[Vintage]) -> Said:
    """Return what was made of the last of the vintages when it was new."""

    def say() -> Said:
        reports, ages = target.vintages.by_age(seen[-1]), target.vintages.ages(seen[-1])
        return Said(seen[-1].newest, reports, ages, course.estimate(reports, _delays(target, seen).at(ages)))

    return target.once(("said", *seen[-delays.REMEMBERED - 1 :]), say)


def _nowcasts(target: Reporting, own: Reports, marked: Bools) -> Nowcasts:
    share, recent = own.delays.share, _quantiles(target, own, marked)

    # Each place's newest reported weeks, and those before them that are still noticeably open.
    is_reported = ~np.isnan(own.reported[:, ::-1])
    wanted = is_reported & (is_reported.cumsum(axis=1) <= NOWCAST_WEEKS)
    wanted[:, :AGES] |= is_reported[:, :AGES] & (np.abs(share - 1) > _NEGLIGIBLE).T
    place, back = np.nonzero(wanted)
    age, is_recent = np.minimum(back, AGES - 1), back < AGES
    quantiles = np.where(is_recent[:, None], recent[age, place], own.reported[place, -1 - back, None])

    shares, is_guessed = np.where(is_recent, share[age, place], 1), is_recent & own.is_guessed[age]
    is_outcome = (np.minimum(shares, 1 / shares) >= _ENOUGH_IN) & ~is_guessed & ~marked[place, -1 - back]
    is_replayed = np.full(len(place), own.now not in own.seen)
    return Nowcasts(place, back, quantiles, _tidy(shares), is_outcome, is_guessed, is_replayed)


def _quantiles(target: Reporting, own: Reports, marked: Bools) -> Floats:
    """Return shape (AGES, places, levels)."""
    reports, is_interrupted, (share, variance) = _by_age(own.reported), _by_age(marked), own.delays
    is_open = ((variance > 0) | (share != 1)).any(axis=0)
    if not is_open.any():
        return np.repeat(reports[..., None], len(LEVELS), axis=-1)
    estimate = course.estimate(reports, Delays(share, np.where(is_interrupted & is_open, np.inf, variance)))
    if own.is_guessed.any():
        estimate = incomplete.as_unsure_as_a_forecast(estimate, reports, own.is_guessed)

    earlier = [count for count, each in enumerate(own.seen, 1) if each != own.now]
    record = [_said(target, own.seen[:count]) for count in earlier[-calibration.SCORED :]]
    now = Said(own.now.newest, reports, target.vintages.ages(own.now), estimate)
    found = calibration.quantiles(now, record)
    if is_interrupted.any():
        put_right = collapses.chance_put_right(now, record) * is_open
        found = np.where(is_interrupted[..., None], collapses.quantiles(own.scaled, marked, reports, put_right), found)

    is_whole = target.is_count and not (reports % 1 > 0).any()
    tidy = np.minimum(found.round() if is_whole else _tidy(found), np.maximum(target.ceiling, reports[..., None]))
    return np.maximum.accumulate(np.where(found == reports[..., None], found, tidy), axis=-1)


def _tidy(values: Floats) -> Floats:
    """Keep about seven digits, so that the order in which places were added up changes none."""
    return values.astype(np.float32).astype(float)


def _by_age(weeks: np.ndarray) -> np.ndarray:
    return weeks[:, : -AGES - 1 : -1].T


def _by_week(ages: Floats, older: float) -> Floats:
    return np.pad(ages.T[:, ::-1], ((0, 0), (WEEKS - AGES, 0)), constant_values=older)
