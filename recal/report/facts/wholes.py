"""Which of a hub's counts are stated to be totals of others, whatever their figures: of places, or of age groups."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from recal.control.arrays import Bools, Floats
from recal.situation import ages, sums
from recal.situation.subjects import Subject, with_ages


def of_places(places: pd.DataFrame, values: Floats, hide_below: int) -> dict[int, Bools]:
    """Return the parts of the total, of each subtotal and of each state that has counties, by row.

    ``places`` are indexed by code. Only its figures say which places a subtotal has. If they do not, any may be one.
    """
    is_total, is_subtotal, is_county = (
        places[name].to_numpy(dtype=bool) for name in ("is_total", "is_subtotal", "is_county")
    )
    is_part = ~is_total & ~is_subtotal
    stated = dict.fromkeys(np.flatnonzero(is_total).tolist(), is_part)
    for row in np.flatnonzero(is_subtotal).tolist():
        found = is_part.copy()
        found[is_part] = sums.parts_of(values[row], values[is_part], hide_below, are_targets=False)
        stated[row] = found if found.any() else is_part
    for row in np.flatnonzero(~is_total & ~is_county).tolist():
        if (counties := is_county & (places.index.str[:2] == places.index[row])).any():
            stated[row] = counties
    return stated


def of_ages(subjects: Mapping[str, Subject]) -> dict[int, Bools]:
    """Return the narrowest age groups within each series that has any, by row. ``subjects`` are by target."""

    def includes(target: str, other: str) -> bool:
        whole, part = subjects[target], subjects[other]
        is_alike = whole.at_any_age == part.at_any_age or other.startswith(with_ages(target, ""))
        return is_alike and ages.includes(whole.ages, part.ages)

    within = np.array([[includes(target, other) for other in subjects] for target in subjects])
    is_whole = within.any(axis=1)
    return {row: within[row] & ~is_whole for row in np.flatnonzero(is_whole).tolist()}
