"""The inputs that come from the time of year: what earlier years did, and the calendar."""

import numpy as np

from recal.control.arrays import Days, Floats, Ints
from recal.history.cleaning import Cleaned, correlation, mean_of

_YEAR = 365.25  # days
YEARS_BACK = np.round(np.arange(1, 9) * _YEAR / 7).astype(int)  # in weeks
_MIDWINTER = 20  # the day of the year
_HOLIDAYS = {"before_christmas": -14, "christmas": -7, "new_year": 0, "after_new_year": 7}  # days from 1 January
_YEARS_END = (-4, 11)  # its middle, in days from 1 January, and how far it reaches
_YEARS_OF_OTHERS = 4.0  # the weight of all places' holiday effect in one place's: that of about two years


def earlier_years(own: Cleaned, smooth: Floats, ahead: Ints) -> dict[str, Floats]:
    """Return what the same weeks did in up to eight earlier years; 0 where there is no such year."""
    then = own.log.shape[1] - 1 - YEARS_BACK  # (years,)
    later = then + ahead[:, None]  # (weeks ahead, years)
    fading = 0.85 ** np.arange(len(then))
    had = own.reported[:, then] * fading
    both = had[:, None] * own.reported[:, later]

    change = own.log[:, later] - own.log[:, None, then]
    usual_change = mean_of(change, both)
    now = smooth[:, -1:]
    return {
        "years": np.sqrt(both.sum(axis=-1)),
        "usual_change": usual_change,
        "usual_change_sign": mean_of(np.tanh(4 * change), both),  # one odd year cannot sway this
        "usual_change_spread": mean_of(np.abs(change - usual_change[..., None]), both),
        "last_years_change": change[..., 0] * (both[..., 0] > 0),
        "to_usual_level": mean_of(smooth[:, later] - now[..., None], both) / 2,
        "usual_last_change": 3 * mean_of(own.log[:, then] - own.log[:, then - 1], had),
        "usual_month": mean_of(smooth[:, then] - smooth[:, then - 4], had),
        "above_usual_level": mean_of(now - smooth[:, then], had) / 2,
        "above_last_year": (now[:, 0] - smooth[:, then[0]]) * (had[:, 0] > 0) / 2,
        "repeats": 2 * _repetition(own, smooth),
    }


def _repetition(own: Cleaned, smooth: Floats) -> Floats:
    """Return the correlation of four-week changes with those of a year before, over the last three years."""
    changes = smooth[:, -208:] - smooth[:, -212:-4]
    known = own.reported[:, -208:]
    return correlation(changes[:, 52:], changes[:, :-52], known[:, 52:] & known[:, :-52])


def peaks_in_winter(own: Cleaned, latest: Days, say: Floats) -> bool:
    """Tell whether the places' own last three years, of which one must be whole, were high in the northern winter."""
    log, known = own.log[:, -156:], own.reported[:, -156:]
    days = _day_of_year(latest)[:, None] - 7 * np.arange(155, -1, -1)
    winter = np.cos(2 * np.pi * (days - _MIDWINTER) / _YEAR)
    alike = correlation(log - mean_of(log, known)[:, None], winter, known)
    a_year_known = known[:, :-48].any(axis=1)
    return bool(mean_of(alike, say * a_year_known) > 0.2)


def calendar(latest: Days, ahead: Ints, *, shown: bool) -> dict[str, Floats]:
    """Return the time of year of the latest and the target week, with the holidays near them; 0 unless ``shown``."""
    named = {"season_shown": np.ones(len(latest))}
    for week, day in _middle_days(latest, ahead).items():
        angle = 2 * np.pi * day / _YEAR
        for cycles in (1, 2):
            named[f"{week}_sine_{cycles}"] = np.sin(cycles * angle)
            named[f"{week}_cosine_{cycles}"] = np.cos(cycles * angle)
        for holiday, offset in _HOLIDAYS.items():
            named[f"{week}_{holiday}"] = 2 * _nearness(day, offset, 7)
    return {name: shown * values for name, values in named.items()}


def holidays(own: Cleaned, latest: Days, ahead: Ints, say: Floats) -> dict[str, Floats]:
    """Return what the year's end has done to this series before, in the weeks that it touches; 0 if nothing.

    The effect is the slope of the log's second differences on those of the holiday's shape, which no trend can sway.
    """
    days = _day_of_year(latest)[:, None] - 3.0 - 7 * np.arange(own.log.shape[1])[::-1]
    known = own.reported[:, 2:] & own.reported[:, 1:-1] & own.reported[:, :-2]
    shape = np.diff(_nearness(days, *_YEARS_END), n=2) * known
    together, alone = (shape * np.diff(own.log, n=2)).sum(axis=1), (shape**2).sum(axis=1)
    everywhere = np.average(together, weights=say) / (np.average(alone, weights=say) + 0.3)
    effect = (together + _YEARS_OF_OTHERS * everywhere) / (alone + _YEARS_OF_OTHERS)
    now, target = _middle_days(latest, ahead).values()
    weeks = {"last_week": now - 7, "latest": now, "target": target}
    return {f"own_holiday_{week}": 5 * effect[:, None] * _nearness(day, *_YEARS_END) for week, day in weeks.items()}


def _middle_days(latest: Days, ahead: Ints) -> dict[str, Floats]:
    now = _day_of_year(latest)[:, None] - 3.0
    return {"latest": now, "target": now + 7 * ahead}


def _nearness(day: Floats, offset: float, reach: float) -> Floats:
    """Return 1 at ``offset`` days from 1 January, falling to 0 at ``reach`` days from there."""
    from_new_year = (day + _YEAR / 2) % _YEAR - _YEAR / 2
    return np.maximum(1 - np.abs(from_new_year - offset) / reach, 0)


def _day_of_year(days: Days) -> Ints:
    return (days - days.astype("datetime64[Y]")).astype(int)
