"""In which weeks a total would give a hidden part away.

Arrays have shape (series, weeks). NaN marks a week with no report.
"""

import numpy as np

from recal.control.arrays import Bools, Floats

_TINY = 1e-9


def hidden_sum(parts: Floats, hide_below: int) -> Floats:
    return np.where(parts < hide_below, np.maximum(parts, 0), 0).sum(axis=0)


def gives_away(parts: Floats, hide_below: int) -> Bools:
    """Tell in which weeks the total of these ``parts``, less those shown, would narrow down one that is hidden.

    With ``k`` hidden parts above 0 that sum to ``s``, each may still be anything from 0 to ``h - 1`` as long as
    ``h <= s <= (k - 1) (h - 1)``.
    """
    is_hidden = parts < hide_below
    rest, count = hidden_sum(parts, hide_below), (is_hidden & (parts > 0)).sum(axis=0)
    is_safe = (hide_below <= rest) & (rest <= (count - 1) * (hide_below - 1))
    return is_hidden.any(axis=0) & ~is_safe


def to_leave_out(values: Floats, totals: dict[int, Bools], hide_below: int, lowered: Floats | None = None) -> Floats:
    """Return what to leave out of each total in each week: its hidden parts. NaN where it may be shown whole.

    ``lowered`` is what has been left out of each series already, as a total of something else.
    """
    lowered = np.full(values.shape, np.nan) if lowered is None else lowered
    left_out = np.full(values.shape, np.nan)
    for row, parts in totals.items():
        # What no part accounts for is one more part: cases of no known place, or of one that has been forgotten.
        rest = values[row] - np.nansum(values[parts], axis=0)
        has_overlap = rest < -_TINY  # some cases are in two parts, as in a city and its county
        rest = np.where(rest > _TINY, rest, np.nan)

        # A total less a subtotal is a total too.
        subtotals = [own for other, own in totals.items() if other != row and own.any() and not (own & ~parts).any()]
        whole = np.vstack([values[parts], rest])
        groups = [
            whole,
            *(values[own] for own in subtotals),
            *(np.vstack([values[parts & ~own], rest]) for own in subtotals),
        ]
        is_unsafe = np.any([gives_away(group, hide_below) for group in groups], axis=0)

        of_parts = np.where(values[parts] < hide_below, np.nan, lowered[parts])
        is_unsafe |= ~np.isnan(of_parts).all(axis=0)
        left_out[row] = np.where(is_unsafe, hidden_sum(whole, hide_below) + np.nansum(of_parts, axis=0), np.nan)
        # Nothing says which parts then make up the total, so any figure for it could give one away.
        left_out[row, has_overlap & (whole < hide_below).any(axis=0)] = np.inf
    return left_out
