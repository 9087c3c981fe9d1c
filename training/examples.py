"""Draw training examples from the sets of observations, in the forms that users' data take."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recal.control.arrays import Floats
from recal.history import cleaning
from recal.history.inputs import COMPANION_WEEKS, Inputs, Past, inputs
from recal.history.network import AHEAD
from recal.present.known import WEEKS
from training.sets import WeeklyTable

SIMULATED_WEIGHT = 0.6  # beside 1 for all real series together
_KEPT_OF_CALM = 0.4  # of the drawn weeks that are not in a fast rise
_MOST_SHOWN, _MOST_COMPANIONS = 50, 3  # places and other targets: more would only take longer
_MOST_PLACES = 16  # that one drawn week gives examples for: the rest would say much the same


class Examples(NamedTuple):
    names: tuple[str, ...]
    x: NDArray[np.float16]  # (rows, inputs)
    ahead: NDArray[np.float32]
    change: NDArray[np.float32]  # of the log, from the start that the inputs give
    least: NDArray[np.float32]  # the change that would bring it to zero
    weight: NDArray[np.float32]


def draw(
    real: Sequence[WeeklyTable], simulated: Sequence[WeeklyTable], weeks: int, random: np.random.Generator
) -> Examples:
    """Draw that many ``weeks``. A real table counts as the square root of its reported weeks, times its own weight."""
    of_real = np.array([table.weight * np.sqrt(len(table.reported_weeks)) for table in real])
    of_simulated = np.full(len(simulated), SIMULATED_WEIGHT * of_real.sum() / len(simulated))
    tables, shares = [*real, *simulated], np.concatenate([of_real, of_simulated])
    drawn = (_week(tables[at], random) for at in random.choice(len(tables), weeks, p=shares / shares.sum()))
    names, *columns = zip(*filter(None, drawn), strict=True)
    return Examples(names[0], *map(np.concatenate, columns))


def _week(table: WeeklyTable, random: np.random.Generator) -> Examples | None:
    now = random.choice(table.reported_weeks[5:-1])
    reporting = np.flatnonzero(~np.isnan(table.values[:, now - 3 : now + 1]).all(axis=1))
    places = reporting[_places(len(reporting), random)]
    values = _window(table.values[places], now + len(AHEAD), WEEKS + len(AHEAD))
    companions = _window(table.companions, now, COMPANION_WEEKS)[:, places]
    companions = companions[random.permutation(len(companions))[:_MOST_COMPANIONS]]
    seasonal = random.random() > 0.2
    if not seasonal:
        values, companions = _at_another_pace(table.values[places], now, random), companions[:0]
    values = _drifting(_stretched(values, random), random)
    if random.random() < 0.15:
        companions = _made_up_companion(values, random)
    elif random.random() < 0.3:
        companions = companions[:0]
    values = _resized(values, random)

    reported, doubt = _as_reported(values[:, :WEEKS], random)
    if not _is_rising(reported) and random.random() > _KEPT_OF_CALM:
        return None
    past = Past(reported, table.first + 7 * now, doubt, companions)
    if not len(usable := np.flatnonzero(past.usable())):
        return None
    ahead = np.array([1, 2, random.integers(3, 5), random.integers(4, 9), random.integers(9, 21)])
    found = inputs(past.only(usable), ahead, calendar=seasonal and random.random() > 0.2)

    later = np.take_along_axis(values[usable], WEEKS - 1 - found.behind[:, None] + ahead, axis=1)
    change = np.log(later + found.floor[:, None]) - found.start[:, None]
    least = np.broadcast_to((np.log(found.floor) - found.start)[:, None], change.shape)
    chosen = random.permutation(len(usable)) < _MOST_PLACES
    weight = _importance(found) / np.sqrt(ahead) / np.sqrt(chosen.sum())  # one week is one event, however many places
    kept = ~np.isnan(change) & chosen[:, None]
    columns = (np.broadcast_to(ahead, kept.shape), change, least, weight)
    return Examples(found.names, found.values[kept].astype(np.float16), *(c[kept].astype(np.float32) for c in columns))


def _importance(found: Inputs) -> Floats:
    """Weeks far below their recent peak matter less to a reader. Noisy series' large errors would drown the others'."""
    below_record, spread = (found.values[..., found.names.index(name)] for name in ("below_record", "smoothed_spread"))
    return (0.25 + np.exp(below_record)) * np.exp(-0.5 * np.clip(spread, -1.5, 1.2))


def _places(count: int, random: np.random.Generator) -> NDArray[np.intp]:
    """Many users have one place, or a few."""
    wanted = random.choice([1, int(random.integers(2, 12)), _MOST_SHOWN], p=[0.2, 0.15, 0.65])
    return random.permutation(count)[:wanted]


def _window(values: Floats, last: int, length: int) -> Floats:
    """Return the ``length`` weeks that end at index ``last``; NaN beyond the table."""
    weeks = np.arange(last + 1 - length, last + 1)
    inside = (weeks >= 0) & (weeks < values.shape[-1])
    return np.where(inside, values[..., np.where(inside, weeks, 0)], np.nan)


def _stretched(values: Floats, random: np.random.Generator) -> Floats:
    """Make the waves steeper or flatter, as another disease's would be."""
    if random.random() > 0.4:
        return values
    usual = cleaning.floor_of(values[:, :WEEKS])[:, None] * 20
    return usual * (values / usual) ** np.exp(random.uniform(-0.5, 0.25))


def _at_another_pace(values: Floats, now: int, random: np.random.Generator) -> Floats:
    """Return the window about ``now`` with time run faster or slower: the waves of a disease with no season."""
    pace = np.exp(random.choice([-1, 1]) * random.uniform(0.15, 0.5))
    weeks = now + pace * np.arange(1 - WEEKS, len(AHEAD) + 1)
    before = np.floor(weeks).astype(int)
    padded = _window(values, before[-1] + 1, before[-1] + 2 - before[0])
    log, part = np.log1p(padded), weeks - before
    between = (1 - part) * log[:, before - before[0]] + part * log[:, before - before[0] + 1]
    return np.expm1(between) * random.lognormal(0, random.uniform(0.02, 0.12), between.shape)  # as that smooths


def _drifting(values: Floats, random: np.random.Generator) -> Floats:
    """Let the disease, or its reporting, grow or fade over the years."""
    if random.random() > 0.3:
        return values
    steps = random.normal(random.normal(0, 0.008), 0.03, values.shape[1])
    drift = np.cumsum(steps)
    return values * np.exp(drift - drift[WEEKS - 1])


def _is_rising(reported: Floats) -> bool:
    """Such weeks are few and matter most. They are chosen by what the network is shown, which biases no forecast."""
    earlier, latest = np.nansum(reported[:, [-4, -1]], axis=0)
    return bool(latest > 1.5 * earlier + 10)


def _resized(values: Floats, random: np.random.Generator) -> Floats:
    """Make the place smaller, with the noise of fewer cases; or only change the unit, as a rate does."""
    kind = random.random()
    if kind < 0.25:
        # Now and then, some places are all but spared.
        spared = (kind < 0.08) * (random.random((len(values), 1)) < 0.4) * random.uniform(3, 14, (len(values), 1))
        thinned = random.poisson(np.nan_to_num(values) * np.exp(random.uniform(-4, 0) - spared))
        return np.where(np.isnan(values), np.nan, thinned)
    return values * np.exp(random.uniform(-1, 4)) if kind < 0.45 else values


def _made_up_companion(values: Floats, random: np.random.Generator) -> Floats:
    """Return a noisy second measure of the same wave, and add noise to ``values`` that it does not share."""
    second = values[:, WEEKS - COMPANION_WEEKS : WEEKS].copy()
    second *= random.lognormal(0, random.uniform(0.02, 0.25), second.shape)
    values *= random.lognormal(0, random.uniform(0.02, 0.2), values.shape)
    return second[None]


def _as_reported(values: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Return the past with the faults of real reporting, and the doubt about its latest week."""
    values, places = values.copy(), len(values)
    if random.random() < 0.3:  # a short past
        values[:, : WEEKS - int(np.exp(random.uniform(np.log(6), np.log(200))))] = np.nan
    if random.random() < 0.1:  # gaps
        values[random.random(values.shape) < random.uniform(0, 0.3)] = np.nan
    if random.random() < 0.1:  # places that report late
        values[np.arange(WEEKS) >= WEEKS - random.choice(4, (places, 1), p=[0.6, 0.25, 0.1, 0.05])] = np.nan
    if random.random() < 0.15:  # dumps and false zeros
        for place in np.flatnonzero(random.random(places) < 0.3):
            week = WEEKS - min(random.geometric(0.3), 20)
            values[place, week] *= random.choice([0, random.uniform(0, 0.3), np.exp(random.uniform(1, 4))])

    doubt = np.zeros(places)
    if random.random() < 0.5:  # first reports, whose revisions differ by place and go together in part
        doubt = np.minimum(np.exp(random.uniform(-4.5, -1.8) + random.normal(0, 0.5, places)), 0.5)
        error = doubt * (0.9 * random.laplace(size=places) + 0.4 * random.normal())
        values[:, -3:] *= np.exp(error[:, None] * np.array([0.15, 0.35, 1]))
    return values, doubt
