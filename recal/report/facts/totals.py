"""Which series are totals of others, and in which weeks a total would give a hidden part away.

Arrays have shape (series, weeks). NaN marks a week with no report.
"""

import numpy as np

from recal.control.arrays import Bools, Floats

_LEAST_WEEKS = 3  # with cases, in which a series must equal the sum


def parts_of(total: Floats, others: Floats) -> Bools:
    """Tell which of the ``others`` add up to ``total`` in most of its weeks; none if it is no such sum."""
    weeks = ~np.isnan(total)
    total, others = total[weeks], np.nan_to_num(others[:, weeks])
    fits = (others > total).mean(axis=1) < 0.1 if weeks.any() else np.zeros(len(others), dtype=bool)
    if fits.sum() >= 2 and (others[fits].sum(axis=0) >= total).mean() > 0.5:
        if _adds_up(total, others[fits]):
            return fits
        is_used = np.linalg.lstsq(others[fits].T, total, rcond=None)[0] > 0.5
        fits[fits] = is_used
        if fits.sum() >= 2 and _adds_up(total, others[fits]):
            return fits
    return np.zeros(len(others), dtype=bool)


def _adds_up(total: Floats, parts: Floats) -> bool:
    is_equal = np.isclose(parts.sum(axis=0), total)[total > 0]
    return is_equal.sum() >= _LEAST_WEEKS and is_equal.mean() > 0.5


def find(values: Floats, stated: dict[int, Bools]) -> dict[int, Bools]:
    """Return each total's parts, by its row. Those that are ``stated`` by their codes need not add up exactly."""
    totals = dict(stated)
    is_part = ~np.isin(np.arange(len(values)), list(stated))
    for row in np.argsort(np.nansum(values, axis=1), kind="stable").tolist():  # so that subtotals come first
        if is_part[row]:
            is_part[row] = False
            parts = np.zeros(len(values), dtype=bool)
            parts[is_part] = parts_of(values[row], values[is_part])
            if parts.any():
                totals[row] = parts
            else:
                is_part[row] = True
    return {row: parts & is_part for row, parts in totals.items()}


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


def to_leave_out(values: Floats, totals: dict[int, Bools], hide_below: int) -> Floats:
    """Return what to leave out of each total in each week: its hidden parts. NaN where it may be shown whole."""
    left_out = np.full(values.shape, np.nan)
    for row, parts in totals.items():
        # A total less a subtotal is a total too.
        subtotals = [own for own in totals.values() if own.any() and not (own & ~parts).any()]
        groups = [parts, *subtotals, *(parts & ~own for own in subtotals)]
        is_unsafe = np.any([gives_away(values[group], hide_below) for group in groups], axis=0)
        left_out[row] = np.where(is_unsafe, hidden_sum(values[parts], hide_below), np.nan)
    return left_out
