"""Learning rates for quantile tracking. A plain number is a fixed rate."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from recal.control.arrays import Floats
from recal.errors import RecalError, unknown


class Rate(Protocol):
    def step(self, score: Floats, count: Floats) -> Floats:
        """Take in the newest score and return the rate for it. ``count`` includes that score."""


class ScoreWindow:
    """The last ``length`` known scores of each of an array of series; all of them if it is None."""

    def __init__(self, length: int | None) -> None:
        if length is not None and length < 1:
            raise RecalError(f"window must be at least 1, not {length}.")
        self._length = length
        self.scores: Floats = np.full(1, np.nan)  # newest first; NaN where there are not that many yet

    def add(self, score: Floats) -> None:
        if self.scores.shape[1:] != score.shape:
            self.scores = np.full((1, *score.shape), np.nan)
        if len(self.scores) != self._length and not np.isnan(self.scores[-1]).all():
            self.scores = np.concatenate([self.scores, np.full((1, *score.shape), np.nan)])
        moved = np.concatenate([score[None], self.scores[:-1]])
        self.scores = np.where(np.isnan(score), self.scores, moved)

    def quantile(self, level: Floats | float) -> Floats:
        """Return the smallest score that at least ``level`` of the window does not exceed; NaN if empty."""
        count = (~np.isnan(self.scores)).sum(axis=0)
        rank = np.clip(np.ceil(level * count - 1e-9), 1, np.maximum(count, 1)).astype(int) - 1
        ordered = np.sort(self.scores, axis=0)
        if ordered.ndim == 1:
            return ordered[rank]
        return np.take_along_axis(ordered, rank[None], axis=0)[0]


class WindowRate:
    """``rate`` times the size of the last ``window`` scores.

    ``scale`` is "range" (max - min), which reproduces the paper's tables; "max", which its text
    describes; or a level in (0, 1), for that quantile of the absolute scores. The rate is never
    below ``floor``.
    """

    def __init__(self, rate: float, *, window: int, scale: str | float = "range", floor: float = 0.0) -> None:
        if isinstance(scale, str) and scale not in ("range", "max"):
            raise unknown("scale", scale, ["range", "max"])
        self._rate, self._scale, self._floor = rate, scale, floor
        self._window = ScoreWindow(window)

    def step(self, score: Floats, count: Floats) -> Floats:
        if isinstance(self._scale, str):
            self._window.add(score)
            size = np.fmax.reduce(self._window.scores)
            if self._scale == "range":
                size = size - np.fmin.reduce(self._window.scores)
        else:
            self._window.add(np.abs(score))
            size = self._window.quantile(self._scale)
        return np.fmax(self._rate * size, self._floor)


@dataclass(frozen=True)
class DecayingRate:
    """``rate / sqrt(t)`` at the t-th known outcome (the appendix on decaying rates)."""

    rate: float

    def step(self, score: Floats, count: Floats) -> Floats:
        return self.rate / np.sqrt(np.maximum(count, 1))
