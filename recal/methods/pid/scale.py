"""The root scale, ``z = 3 (y + 3)^(1/3)``, with ``y`` brought to the size of a count."""

import numpy as np

from recal.control.arrays import Floats


def root(values: Floats, multiplier: float) -> Floats:
    return 3 * np.cbrt(np.maximum(values, 0) * multiplier + 3)


def unroot(values: Floats, multiplier: float) -> Floats:
    return ((values / 3) ** 3 - 3) / multiplier
