"""Which series are sums of others.

Arrays have shape (series, weeks). NaN marks a week with no report.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from recal.control.arrays import Bools, Floats

_LEAST_WEEKS = 4  # in which a series must be the sum
_LEAST_SMALL_WEEKS = 12  # the same where that says less: it is small, or only near the sum
_SPANS = (1000, 26, 8)  # the latest weeks that are tried, as a part may be newer than its total


def parts_of(total: Floats, others: Floats, hide_below: int, *, are_targets: bool) -> Bools:
    """Tell which of the ``others`` add up to ``total``; none if it is no such sum."""
    reported = ~np.isnan(total)
    total, others = total[reported], np.nan_to_num(others[:, reported])

    # An exact sum in every week needs few with cases, as in a new outbreak. One will do if it is the sum of all that
    # are never larger, and two if it is the sum of some targets. Among places, some few would often add up by chance.
    never_larger = np.asarray((others <= total).all(axis=1) & (total >= hide_below).any())
    may_choose = are_targets and bool(np.count_nonzero(total) > 1)
    parts = _search(total, others, never_larger, _is_exact, may_choose=may_choose)

    for span in _SPANS if len(total) else ():
        if parts.any():
            break
        own, theirs = total[-span:], others[:, -span:]
        seldom_larger = (theirs > own).mean(axis=1) < 0.1
        if (theirs[seldom_larger].sum(axis=0) + hide_below > own).mean() > 0.5:
            parts = _search(own, theirs, seldom_larger, partial(_adds_up, hide_below=hide_below), may_choose=True)
    return parts


def _search(
    total: Floats, others: Floats, among: Bools, is_sum: Callable[[Floats, Floats], bool], *, may_choose: bool
) -> Bools:
    """Try all that are ``among`` the possible parts, and then those of them that a least-squares fit uses."""
    if not among.any() or is_sum(total, others[among]):
        return among
    used = np.zeros(len(others), dtype=bool)
    if may_choose:
        used[among] = np.linalg.lstsq(others[among].T, total, rcond=None)[0] > 0.5
    return used & (used.any() and is_sum(total, others[used]))


def _is_exact(total: Floats, parts: Floats) -> bool:
    return bool(parts.any(axis=1).sum() > 1 and np.allclose(parts.sum(axis=0), total))


def _adds_up(total: Floats, parts: Floats, hide_below: int) -> bool:
    """They are mostly its sum; or nearly always a small count short of it, as if a small part had been removed."""
    rest = total - parts.sum(axis=0)
    is_equal = np.isclose(rest, 0) & (total > 0)
    has_cases = (total > 0) | (rest < 0)
    # Among many sparse series, some few add up to another in a few weeks by chance.
    is_shown_enough = (is_equal & (total >= hide_below)).sum() >= _LEAST_WEEKS or is_equal.sum() >= _LEAST_SMALL_WEEKS
    is_sum = len(parts) > 1 and is_shown_enough
    is_sum = is_sum and is_equal[has_cases].mean() > 0.5 and (rest < 0)[has_cases].mean() < 0.1
    is_near = ((rest >= 0) & (rest < 2 * hide_below))[total >= 4 * hide_below]
    return bool(is_sum or (is_near.sum() >= _LEAST_SMALL_WEEKS and is_near.mean() > 0.9))


def find(values: Floats, stated: dict[int, Bools], hide_below: int, *, are_targets: bool = False) -> dict[int, Bools]:
    """Return each total's parts, by its row. Those that are ``stated`` by their codes need not add up exactly."""
    totals = dict(stated)
    is_part = ~np.isin(np.arange(len(values)), list(stated))
    by_size = np.argsort(np.nansum(values, axis=1), kind="stable").tolist()  # so that subtotals come first
    # If all the other places add up to the largest, none of them is a subtotal, though some may look it by chance.
    rest, largest = np.nansum(values[by_size[:-1]], axis=0), np.nansum(values[by_size[-1:]], axis=0)
    if not are_targets and np.allclose(rest, largest):
        by_size = by_size[-1:]
    for row in by_size:
        if is_part[row]:
            is_part[row] = False
            parts = np.zeros(len(values), dtype=bool)
            parts[is_part] = parts_of(values[row], values[is_part], hide_below, are_targets=are_targets)
            if parts.any():
                totals[row] = parts
            else:
                is_part[row] = True
    return {row: parts & is_part for row, parts in totals.items()}
