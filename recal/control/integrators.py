"""Error integration: ``r_t(sum of (err - alpha))``, optionally weighted by a kernel."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from recal.control.arrays import Floats
from recal.errors import RecalError

Saturation = Callable[[Floats, Floats], Floats]
"""``r(x, t)``: the correction for a summed error ``x`` after ``t`` outcomes."""

Kernel = Callable[[Floats, Sequence[Hashable], Hashable], Floats]
"""``K(ages, groups, group)``: a weight for each past update. The newest has age 1."""


@dataclass(frozen=True)
class Tan:
    """The paper's ``r_t(x) = K_I tan(x log(t) / (t C_sat))``, infinite once the angle reaches a right angle."""

    gain: float  # K_I
    saturation: float  # C_sat

    @classmethod
    def heuristic(cls, *, bound: float, steps: int, tolerance: float = 0.05) -> "Tan":
        """Use the appendix's constants for scores within ``bound``, a run of ``steps`` and its ``delta``."""
        if steps < 3 or tolerance <= 0:
            raise RecalError("The tan heuristic needs at least 3 steps and a positive tolerance.")
        log_steps = math.log(steps)
        return cls(bound, 2 / math.pi * (math.ceil(log_steps * tolerance) - 1 / log_steps))

    def __call__(self, error: Floats, count: Floats) -> Floats:
        t = np.maximum(count, 1)
        angle = error * np.log(t) / (t * self.saturation)
        return np.where(np.abs(angle) < np.pi / 2, self.gain * np.tan(angle), np.copysign(np.inf, angle))


def trailing_window(length: int) -> Kernel:
    """Count only the last ``length`` updates, for coverage that holds locally in time."""
    return lambda ages, groups, group: (ages <= length).astype(float)


def same_group(ages: Floats, groups: Sequence[Hashable], group: Hashable) -> Floats:
    """Count only the updates of the current step's group, for coverage within each group."""
    return np.array([past == group for past in groups], dtype=float)


class Integrator:
    """A running sum of errors passed through ``saturation``; with a kernel, the paper's kernel-weighted sum."""

    def __init__(self, saturation: Saturation, *, kernel: Kernel | None = None) -> None:
        self._saturation, self._kernel = saturation, kernel
        self._totals: list[Floats] = []  # an (error, count) pair per update; without a kernel, their sum
        self._groups: list[Hashable] = []

    def add(self, error: Floats, count: Floats, group: Hashable = None) -> None:
        pair = np.stack(np.broadcast_arrays(error, count))
        if self._kernel is None and self._totals:
            self._totals[0] = self._totals[0] + pair
        else:
            self._totals.append(pair)
            self._groups.append(group)

    def value(self, group: Hashable = None) -> Floats:
        if not self._totals:
            return np.zeros(())
        if self._kernel is None:
            return self._saturation(*self._totals[0])
        weight = self._kernel(np.arange(len(self._totals), 0, -1, dtype=float), self._groups, group)
        return self._saturation(*np.tensordot(weight, np.array(self._totals), axes=1))
