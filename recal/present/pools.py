"""Which places learn from each other. A total repeats its parts, so among them it must not count as one more."""

from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools


class Pool(NamedTuple):
    """Some places to work out together, as if there were no others. Both arrays have shape (places,)."""

    members: Bools
    kept: Bools  # those whose results are taken from this pool


def pools_of(is_sum: Bools) -> list[Pool]:
    """Return the parts by themselves; and then, for the sums alone, all places. Each place is kept from one pool."""
    everywhere = np.ones(len(is_sum), dtype=bool)
    if is_sum.all() or not is_sum.any():
        return [Pool(everywhere, everywhere)]
    return [Pool(~is_sum, ~is_sum), Pool(everywhere, is_sum)]
