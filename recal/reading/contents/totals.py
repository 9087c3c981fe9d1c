"""Find the place that is the whole of the others, and any that are sums of some. Frames have a row a place."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from recal.control.arrays import Floats
from recal.reading.contents import words
from recal.reading.contents.profile import numbers
from recal.reading.files.sheets import Column
from recal.situation import sums

_LEAST_DATES = 6  # with cases, in which a sum must hold
_TINY = 1e-6
_MOST_SEARCHED = 300  # places, for sums of some of them
_US_REGION = re.compile(
    r"(hhs )?region (10|[1-9])|new england|(mid(dle)?|south) atlantic|(east|west) (north|south) central|mountain"
    r"|pacific|u\.? ?s\.? (residents|territories)"
)


def by_size(frames: Iterable[pd.DataFrame]) -> list[str]:
    """Return the places, from the largest."""
    sizes = pd.concat([frame.sum(axis=1) for frame in frames]).groupby(level=0).sum()
    return list(sizes.sort_values(ascending=False, kind="stable").index)


def find(
    by_target: Sequence[pd.DataFrame], names: Mapping[str, str], *, by_values: bool
) -> tuple[str | None, set[str]]:
    """Return the total, by its name or else by its values, and the subtotals."""
    places = by_size(by_target)
    frame = max(by_target, key=lambda frame: (len(frame), frame.sum().sum()))
    named = [code for code in places if words.is_whole(code) or words.is_whole(names.get(code, code))]
    regions = [code for code in places if _US_REGION.fullmatch(code.lower())]
    has_states = sum(words.is_us_state(names.get(code, code)) for code in places) >= 10
    subtotals = {*named[1:], *(regions if has_states else [])}

    frame = frame.drop(index=subtotals, errors="ignore")
    values, codes = frame.to_numpy(dtype=float), list(frame.index)
    if len(codes) < 3 or not by_values:
        return next(iter(named), None), subtotals
    are_counts = not np.nan_to_num(values % 1).any()
    if (
        are_counts
        and 4 < len(codes) <= _MOST_SEARCHED
        and not _is_sum_of_the_rest(values, int(np.nansum(values, axis=1).argmax()))
    ):
        found = sums.find(values, {}, 5)
        exact = [row for row, parts in found.items() if _is_subtotal(values[row], values[parts])]
        subtotals |= {codes[row] for row in exact}
    largest = int(np.nansum(values, axis=1).argmax())
    parts = [row for row, code in enumerate(codes) if row != largest and code not in subtotals]
    total: str | None
    if named:
        total = named[0]
    elif len(parts) > 1 and (_is_sum(values[largest], values[parts]) or _rises_with(values[largest], values[parts])):
        total = codes[largest]
    else:
        total = None if (row := _mean_of_the_rest(values)) is None else codes[row]
    return total, subtotals - {total}


def among_groups(group: Column, date: Column, value: Column) -> str | None:
    """Return the cell of a ``group``, such as an age or a sex, whose rows are the sum of all the others' rows."""
    if not 2 < len(group) <= _MOST_SEARCHED:
        return None
    by_date = np.zeros((len(group), len(date)))
    np.add.at(by_date, (group.codes, date.codes), np.nan_to_num(numbers(value)))
    largest = int(by_date.sum(axis=1).argmax())
    return group.cells[largest] if _is_subtotal(by_date[largest], np.delete(by_date, largest, axis=0), 0.02) else None


def _is_subtotal(total: Floats, parts: Floats, slack: float = 0) -> bool:
    """A copy of one place is no sum, even beside others that have next to nothing."""
    return _is_sum(total, parts, slack) and np.nansum(parts, axis=1).max() < 0.99 * np.nansum(total)


def _rises_with(total: Floats, parts: Floats) -> bool:
    """Running totals may start from different days."""
    return _is_subtotal(np.diff(total), np.diff(parts).clip(0))


def _is_sum_of_the_rest(values: Floats, row: int) -> bool:
    return _is_sum(values[row], np.delete(values, row, axis=0))


def _is_sum(total: Floats, parts: Floats, slack: float = 0.05) -> bool:
    """A total may pass its parts a little, by cases of no known place. By chance it would as often fall short."""
    has_cases = (total > 0) & ~np.isnan(parts).all(axis=0)
    rest = (total - np.nansum(parts, axis=0))[has_cases]
    if has_cases.sum() < _LEAST_DATES or total[has_cases].sum() < 5 * _LEAST_DATES:
        return False
    is_exact, is_over = np.abs(rest) < _TINY, rest > -_TINY
    if not slack or is_over.mean() < 0.9:
        return bool(is_exact.mean() > 0.9)
    is_near = rest <= slack * total[has_cases]
    return bool(
        (is_exact.mean() > 0.7 and is_near.mean() > 0.8) or (is_near.mean() > 0.9 and len(rest) >= 2 * _LEAST_DATES)
    )


def _mean_of_the_rest(values: Floats) -> int | None:
    """Return the row that is a weighted mean of all the others, as the whole's rate is of its parts'.

    The rows then have just one linear relation, in which that row's weight is minus the sum of the others'.
    """
    whole = np.diff(values[:, ~np.isnan(values).any(axis=0)])  # any smooth series are nearly means of each other
    if len(values) > _MOST_SEARCHED or whole.shape[1] < 2 * len(values) + _LEAST_DATES:
        return None
    relations, sizes, _ = np.linalg.svd(whole, full_matrices=False)
    row = int(np.abs(relations[:, -1]).argmax())
    weights = np.delete(-relations[:, -1] / relations[row, -1], row)
    is_alone = sizes[-1] < sizes[-2] / 4 and sizes[-2] > 1e-9 * sizes[0]
    return (
        row if is_alone and weights.min() > -0.01 and weights.max() < 0.95 and abs(weights.sum() - 1) < 0.02 else None
    )


def lies_among_its_parts(frame: pd.DataFrame, total: str) -> bool:
    """A total of counts is never below a part. One of rates nearly always is."""
    if total not in frame.index or len(frame) < 3:
        return False
    own, parts = frame.loc[total], frame.drop(index=total)
    has_cases = (own > 0) & (parts.count() > 1)
    is_among = (own < parts.max()) & (own >= parts.min())
    return bool(has_cases.sum() >= _LEAST_DATES and is_among[has_cases].mean() > 0.7)
