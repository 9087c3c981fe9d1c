"""Weigh each week's scaled-up report against the course that the weeks around it set.

On the scale ``x = log(final + 2)``, the course is a Gaussian process: a slope that fades, a random walk, and each
week's own noise. A report over its share measures ``x``, well where nearly all is in and badly where little is.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Bools, Floats
from recal.present.delays import Delays
from recal.present.vintages import AGES

FLOOR = 2.0  # counts
_SLOPE_KEPT = 0.8  # from one week to the next
_SLOPE, _WALK, _NOISE = 0.5, 0.3, 0.2  # their variances, over that of the series' second differences
_USUAL_PART = 0.4  # of a share's variance: the rest is a few large revisions, which the nowcast's tails are for
_LATELY = 0.5 ** (np.arange(AGES - 2)[:, None] / 6)  # weights: a series bends more in a wave than in the calm before
_MOSTLY_IN = 0.7
_PLACES_FOR_A_COURSE = 4
_UNKNOWN = 1e4  # a variance


class Estimate(NamedTuple):
    """Of ``x``, shape (ages, places). NaN where a week has no report."""

    centre: Floats
    spread: Floats


def estimate(reports: Floats, delays: Delays) -> Estimate:
    """A week whose ``delays.variance`` is infinite goes by the course alone."""
    reported, share = ~np.isnan(reports), delays.share
    scaled = np.nan_to_num(reports) / share
    centre, spread = np.log(scaled + FLOOR), np.zeros(reports.shape)
    is_open = reported & ((delays.variance > 0) | (share != 1))
    if len(places := np.flatnonzero(is_open.any(axis=0))):
        variance = np.where(reported, np.minimum(delays.variance, _UNKNOWN), _UNKNOWN)
        roughness = _roughness(scaled, (variance < 1) & (share > _MOSTLY_IN))
        shared = _shared_course(scaled, share, variance < _UNKNOWN)
        smoothed = _smooth(scaled[:, places], share[:, places], variance[:, places], roughness[places], shared)
        for result, values in zip((centre, spread), smoothed, strict=True):
            result[:, places] = np.where(is_open[:, places], values, result[:, places])
    return Estimate(np.where(reported, centre, np.nan), spread)


def _shared_course(scaled: Floats, share: Floats, sound: Bools) -> Floats:
    """Add up the places' mean log changes, shape (ages, 1). A turn that all of them take is not smoothed away."""
    changes = -np.diff(np.log(scaled + FLOOR), axis=0)
    weight = sound[1:] * sound[:-1] * np.minimum(scaled[1:] * share[1:] / 100, 1) * (np.abs(changes) < 1.5)
    if np.count_nonzero(weight.any(axis=0)) < _PLACES_FOR_A_COURSE:
        return np.zeros((AGES, 1))
    mean = (weight * changes.clip(-1, 1)).sum(axis=1) / (weight.sum(axis=1) + 2)
    return np.append(mean[::-1].cumsum()[::-1], 0)[:, None]


def _smooth(scaled: Floats, share: Floats, variance: Floats, roughness: Floats, shared: Floats) -> Estimate:
    """``x = z - N (K + N)^-1 (z - shared)``: ``z`` is measured, ``N`` its noise, and ``K`` the course's covariance."""
    near = 0.3 ** np.abs(np.arange(AGES)[:, None] - np.arange(AGES))
    weight = np.minimum(share, 1) * (variance < _UNKNOWN) + 1e-12
    size = near @ (weight * scaled) / (near @ weight)
    for _ in range(2):  # the noise depends on the size, which is what is being estimated
        level = size + FLOOR
        poisson = (size + 0.3) / level**2
        noise = _USUAL_PART * variance * (size / level) ** 2 + np.abs(1 - share) / share * poisson
        noise = np.where(variance < _UNKNOWN, noise + 1e-10, _UNKNOWN)
        # The log of a handful of cases is biased low, so there its tangent is taken.
        enough = np.where(share > _MOSTLY_IN, 1, np.minimum(share * size / 10, 1))
        measured = enough * np.log(scaled + FLOOR) + (1 - enough) * (
            np.log(level) + np.minimum((scaled - size) / level, 5)
        )

        own = np.eye(AGES) * (poisson + noise).T[:, :, None]
        inverse = np.linalg.inv(roughness[:, None, None] * _covariance() + 100 + own)  # 100: any level is possible
        centre = measured - noise * np.einsum("pij,jp->ip", inverse, measured - shared)
        size = np.maximum(np.exp(centre) - FLOOR, 0)
    return Estimate(centre, np.sqrt(np.maximum(noise - noise**2 * np.einsum("pii->ip", inverse), 0)))


def _roughness(scaled: Floats, sound: Bools) -> Floats:
    """Return each place's variance of second differences, beyond a Poisson count's, pulled towards all places'."""
    size = scaled[1:-1]
    bends = np.minimum(np.diff(np.log(scaled + FLOOR), 2, axis=0) ** 2, 1) - 6 * size / (size + FLOOR) ** 2
    weight = sound[2:] * sound[1:-1] * sound[:-2] * size / (size + 10) * _LATELY
    total, length = (weight * bends).sum(axis=0), weight.sum(axis=0)
    usual = (max(total.sum(), 0) + 0.1) / (length.sum() + 2)
    return (np.maximum(total, 0) + 10 * usual) / (length + 10) + 0.003


@cache
def _covariance() -> Floats:
    age = np.arange(AGES)
    summed = np.triu(np.ones((AGES, AGES)))  # a week is the sum of the changes up to it
    slopes = _SLOPE_KEPT ** np.abs(age[:, None] - age)
    return summed @ (_SLOPE * slopes + _WALK * np.eye(AGES)) @ summed.T + _NOISE * np.eye(AGES)
