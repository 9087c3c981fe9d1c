"""Join the weeks of a round's forecasts into paths, 20 weeks long, that keep each week's quantiles.

Every place and round shares one seeded table of ranks. In each week, the ``n`` paths take the levels ``(k + 0.5) / n``
once each, in the order of a draw from a Gaussian copula. So the paths are reproducible, and a week's paths are its
quantiles exactly, with no sampling error.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recal.control.arrays import Days, Floats, Ints
from recal.control.levels import HUB_LEVELS, interpolate, normal_quantile
from recal.history.cleaning import moved_later
from recal.history.network import AHEAD
from recal.history.projection import Projections, held_back
from recal.present.calibration import MEDIAN
from recal.present.known import NOWCAST_WEEKS, Known, weeks_behind

COUNT = 400
AGES = NOWCAST_WEEKS  # the reported weeks that a path begins with
LATEST = AGES - 1  # the latest reported week's place among a path's weeks
Samples = NDArray[np.float32]
_SEED = 20
_OUTERMOST = 0.0002  # a level beyond that of any path
_FADE = 0.6  # what is left of an issued week's correction one week further on
_NEAR_WEEKS = 4
_FEW = 10.0  # counts
_ROUNDING = 1e-5  # of the floor: what the way to the log scale and back may leave of a 0


class Issued(NamedTuple):
    """A round's forecasts of weeks after the latest, a row each."""

    place: Ints
    ahead: Ints
    levels: Floats
    values: Floats  # (rows, levels); NaN where a forecast lacks one


class Paths(NamedTuple):
    latest_week: Days  # (places,)
    values: Samples  # (places, AGES reported weeks and 20 more, paths)
    past: Floats  # (places, weeks): the round's course, ending at each one's latest sound report
    older_revision: Samples  # (places, paths): the factor by which any week before those may yet be revised

    def weeks(self, first: Ints, count: int) -> Samples:
        """Return ``count`` weeks from each place's ``first``, counted from its latest."""
        columns = LATEST + first[:, None] + np.arange(count)
        return self.values[np.arange(len(first))[:, None], columns]


def correlation() -> Floats:
    """Return that of the normal scores of the weeks ``i`` and ``j`` after the latest.

    It is ``a_i a_j exp(-0.42 |sqrt(i) - sqrt(j)|^1.5)`` with ``a_i^2 = 1 - 0.35 / i``: a shared drift, beside each
    week's own noise. The three constants follow the history model's errors on series up to mid-2023.
    """
    shared, distance = np.sqrt(1 - 0.35 / AHEAD), np.abs(np.sqrt(AHEAD)[:, None] - np.sqrt(AHEAD))
    return np.where(distance == 0, 1, np.outer(shared, shared) * np.exp(-0.42 * distance**1.5))


@cache
def _normal_scores(count: int) -> Floats:
    """Return shape (an older week, AGES reported weeks and 20 more, paths)."""
    random = np.random.default_rng(_SEED)
    ahead = np.linalg.cholesky(correlation()) @ random.standard_normal((len(AHEAD), count))
    # Late reports raise the weeks before together, and hint at a higher next week.
    lateness = 0.4 * ahead[0] + np.sqrt(1 - 0.4**2) * random.standard_normal(count)
    revisions = 0.8 * lateness + 0.6 * random.standard_normal((1 + AGES, count))
    ranks = np.vstack([revisions, ahead]).argsort(axis=1).argsort(axis=1)
    return normal_quantile((np.arange(count) + 0.5) / count)[ranks]


@lru_cache(maxsize=8)
def _weights(knots: tuple[float, ...], count: int, *, reported: bool) -> Samples:
    """Return shape (weeks, knots, paths): how each path is interpolated between the quantiles at the ``knots``."""
    z, scores = normal_quantile(knots), _normal_scores(count)
    scores = scores[: 1 + AGES] if reported else scores[1 + AGES :]
    return np.stack([np.interp(scores, z, one) for one in np.eye(len(z))], axis=1).astype(np.float32)


def draw(
    known: Known, places: Ints, projections: Projections, issued: Issued, ceiling: float, count: int = COUNT
) -> Paths:
    """Draw the paths of some ``places``. ``projections`` and ``issued`` are of those alone."""
    knots = np.union1d([_OUTERMOST, *HUB_LEVELS, 1 - _OUTERMOST], issued.levels)
    floor = projections.floor[:, None, None].astype(np.float32)
    quantiles = _log_quantiles(projections, issued, knots).astype(np.float32)
    logs = (quantiles.transpose(1, 0, 2) @ _weights(tuple(knots), count, reported=False)).transpose(1, 0, 2)

    behind = weeks_behind(known.course)
    past = moved_later(known.course[places], behind[places])
    nowcasts = np.array([known.quantiles(behind + age)[places] for age in range(AGES, -1, -1)], dtype=np.float32)
    # Counted from the median, so that a week that is final stays exactly as reported.
    medians = np.nan_to_num(nowcasts[..., [MEDIAN]])
    older, *recent = medians + (np.nan_to_num(nowcasts) - medians) @ _weights(HUB_LEVELS, count, reported=True)
    reported = np.where(np.isnan(past[:, -AGES:, None]), np.float32("nan"), np.stack(recent, axis=1))
    ahead = np.exp(logs) - floor
    ahead[ahead < _ROUNDING * floor] = 0
    values = np.concatenate([reported, ahead], axis=1).clip(0, ceiling)
    revision = (older + _FEW) / (medians[0] + _FEW)
    return Paths(projections.latest_week, values, past, revision)


def _log_quantiles(projections: Projections, issued: Issued, knots: Floats) -> Floats:
    """Return ``log(y + floor)``, shape (places, 20, knots): as issued, or else as projected with a faded correction."""
    projected = _projected_logs(projections, knots)
    theirs = np.log(issued.values + projections.floor[issued.place, None])
    between, ours = interpolate(theirs, issued.levels, knots), projected[issued.place, issued.ahead - 1]

    # Beyond its outer levels, a forecast goes on as the projection does.
    given = np.where(np.isnan(theirs), np.nan, issued.levels)
    lowest, highest = (np.searchsorted(knots, end(given, axis=1))[:, None] for end in (np.nanmin, np.nanmax))
    nearest_level = np.clip(np.arange(len(knots)), lowest, highest)
    correction = np.zeros(projected.shape)
    correction[issued.place, issued.ahead - 1] = between - np.take_along_axis(ours, nearest_level, axis=1)

    is_issued = np.zeros(projected.shape[:2], dtype=bool)
    is_issued[issued.place, issued.ahead - 1] = True
    distance = np.where(is_issued[:, None], np.abs(AHEAD[:, None] - AHEAD), len(AHEAD))  # (places, week, issued week)
    nearest = np.take_along_axis(correction, distance.argmin(axis=2)[..., None], axis=1)
    return np.maximum.accumulate(projected + _FADE ** distance.min(axis=2)[..., None] * nearest, axis=2)


def _projected_logs(projections: Projections, knots: Floats) -> Floats:
    """Return the projected logs. After the fourth week, what passes both that week's and the record is held back.

    A peak is the highest of many weeks, so long tails months ahead would put it at many times the record.
    """
    logs = np.log(projections.all_weeks(normal_quantile(knots)) + projections.floor[:, None, None])
    record = np.log(projections.highest + projections.floor)[:, None]
    logs[:, _NEAR_WEEKS:] = held_back(logs[:, _NEAR_WEEKS:], logs[:, [_NEAR_WEEKS - 1]], record)
    return logs


def quantiles_of(samples: NDArray[np.generic], levels: Floats | tuple[float, ...]) -> Floats:
    """Return shape (levels, places) from ``samples`` of shape (places, paths)."""
    ranks = (np.asarray(levels) * samples.shape[1]).astype(int)
    return np.sort(samples, axis=1)[:, ranks].T.astype(float)
