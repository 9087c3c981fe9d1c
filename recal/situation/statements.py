"""What the paths say of a round: each function returns the columns of one table, a row a place."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np

from recal.control.arrays import Floats, Ints
from recal.history.network import AHEAD
from recal.situation import waves
from recal.situation.paths import LATEST, Paths, quantiles_of

Columns = dict[str, Any]
CHANGES = ("large_decrease", "decrease", "stable", "increase", "large_increase")
NEXT_WEEKS = 4
_BOUNDS = {"_lower_95": 0.025, "_lower_80": 0.1, "": 0.5, "_upper_80": 0.9, "_upper_95": 0.975}
_WEEK_BOUNDS = {"_lower": 0.1, "": 0.5, "_upper": 0.9}
_ALWAYS_STABLE = 10  # a change of fewer than this many


class ChangeLimits(NamedTuple):
    """FluSight's limits for 1 to 4 weeks after the base week. They are per million people, to be whole numbers."""

    stable_under: tuple[int, int, int, int]
    large_from: tuple[int, int, int, int]


_LIMITS = ChangeLimits(stable_under=(3, 5, 7, 10), large_from=(17, 30, 40, 50))
_LIMITS_SINCE = date(2024, 7, 1)
_EARLIER_LIMITS = ChangeLimits(stable_under=(10, 10, 20, 25), large_from=(20, 30, 40, 50))  # of 2023-24


def peak(paths: Paths, multiplier: float) -> Columns:
    in_wave, start = waves.current(paths)
    found = waves.peaks(paths, start, np.full(len(start), AHEAD[-1]))
    highest_week, highest = waves.highest_so_far(paths, start)
    dates = {"wave_start": start, "highest_week": highest_week} | _named("peak_week", found.week, _WEEK_BOUNDS)
    sizes = {"highest": highest} | _named("peak_height", found.height, _BOUNDS)
    numbers = {name: size / multiplier for name, size in sizes.items()}
    numbers["chance_peaked"] = (found.week <= 0).mean(axis=1)
    numbers["chance_of_second_wave"] = np.where(highest_week < 0, waves.chance_of_second_wave(paths), np.nan)
    return {
        "latest_week": paths.latest_week,
        **{name: _dated(paths, np.where(in_wave, weeks, np.nan)) for name, weeks in dates.items()},
        **{name: np.where(in_wave, values, np.nan) for name, values in numbers.items()},
    }


def total(paths: Paths, first: Ints, multiplier: float) -> Columns:
    sums = paths.weeks(first, NEXT_WEEKS).sum(axis=1) / multiplier
    return {"first_week": _dated(paths, first), **_named("total", sums, _BOUNDS)}


def threshold(paths: Paths, first: Ints, line: Floats) -> Columns:
    """``line`` has the size of a count, and is NaN for a place without this threshold."""
    above = paths.values > line[:, None, None]
    is_above = paths.past[:, -1] > line
    # The week that is the second in a row at or below the line, from the week after the latest on.
    second = ~above[:, LATEST + 1 :] & ~above[:, LATEST:-1]
    week = np.where(second.any(axis=1), 1 + second.argmax(axis=1), np.inf)
    cleared = _named("cleared_week", week, _WEEK_BOUNDS)
    return {
        "first_week": _dated(paths, first),
        "chance_any_week": (paths.weeks(first, NEXT_WEEKS).max(axis=1) > line[:, None]).mean(axis=1),
        "is_above": is_above,
        **{name: _dated(paths, np.where(is_above, weeks, np.nan)) for name, weeks in cleared.items()},
    }


def change_limits(reference_date: date) -> ChangeLimits:
    """Return the limits of a round's season."""
    return _LIMITS if reference_date >= _LIMITS_SINCE else _EARLIER_LIMITS


def change(paths: Paths, base: Ints, step: int, population: Floats, limits: ChangeLimits = _LIMITS) -> Columns:
    """Class the change of a count from each place's ``base`` week to the week ``step`` later, from 1 to 4."""
    weeks = paths.weeks(base, step + 1).round().astype(float)
    difference = weeks[:, -1] - weeks[:, 0]
    size, people = np.abs(difference), population[:, None]
    # Products of whole numbers are exact, whereas a rate that is at a limit could be rounded to either side of it.
    stable = (size * 1e6 < limits.stable_under[step - 1] * people) | (size < _ALWAYS_STABLE)
    large = size * 1e6 >= limits.large_from[step - 1] * people
    classes = 2 + np.sign(difference) * np.where(stable, 0, 1 + large)
    chances = {name: (classes == at).mean(axis=1) for at, name in enumerate(CHANGES)}
    return {"base_week": _dated(paths, base), "target_end_date": _dated(paths, base + step), **chances}


def _named(name: str, samples: Any, bounds: dict[str, float]) -> Columns:
    found = quantiles_of(samples, tuple(bounds.values()))
    return {name + suffix: values for suffix, values in zip(bounds, found, strict=True)}


def _dated(paths: Paths, weeks: Any) -> Any:
    """Return the days on which the ``weeks`` after the latest end; none where they are not finite."""
    known = np.isfinite(weeks)
    days = paths.latest_week + 7 * np.where(known, weeks, 0).astype(int)
    return np.where(known, days, np.datetime64("NaT")).astype("datetime64[s]")
