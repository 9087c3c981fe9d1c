"""D: predict each level's score, ``s = (z - z_level) / spread``, with one regression over all locations' past."""

import numpy as np

from recal.control.arrays import Floats
from recal.control.levels import interpolate, split
from recal.control.solver import solve
from recal.methods.panel import FITTED_LEVELS, Job, Panel, Scorecast
from recal.methods.pid.scale import root
from recal.settings import PidSettings

_LEVELS = np.array(FITTED_LEVELS)
_SHARED_PENALTY = 6.0
_USUAL_LOCATIONS = 60


def scorecast(job: Job[PidSettings]) -> Scorecast:
    panel, result = job.panel, job.zeros()
    x = np.concatenate([panel.features, np.ones((*panel.spread.shape, 1))], axis=-1)
    base = _base_at_fitted_levels(panel)
    coefficients, guess = np.zeros((len(result), *job.guess.shape)), job.guess
    for place, now, outcomes in job.due_rounds():
        scores = (root(outcomes, panel.multiplier)[..., None] - base[:now]) / panel.spread[:now, :, None]
        fitted = _fit(x[:now], scores, job.settings.penalty * _penalty_weights(panel, now), guess)
        guess = coefficients[place] = np.nan_to_num(fitted)
        predicted = (x[now, :, None] * fitted).sum(axis=-1)
        result[place] = np.nan_to_num(interpolate(_shrunk(predicted, job.settings), _LEVELS, panel.levels))
    return Scorecast(result, coefficients)


def _base_at_fitted_levels(panel: Panel) -> Floats:
    """A forecast teaches nothing about a level beyond its own, so there it is NaN."""
    base = root(interpolate(panel.base, panel.levels, _LEVELS), panel.multiplier)
    present = ~np.isnan(panel.base)
    for k, level in enumerate(_LEVELS):
        base[~(present[..., panel.levels <= level].any(-1) & present[..., panel.levels >= level].any(-1)), k] = np.nan
    return base


def _penalty_weights(panel: Panel, now: int) -> Floats:
    """Return ``w``. What all locations share is seen once a round, however many rows repeat it, and so pays more."""
    crowd = max(1.0, np.count_nonzero(~np.isnan(panel.spread[now])) / _USUAL_LOCATIONS)
    features = (_SHARED_PENALTY * crowd if name.startswith("all_") else 1.0 for name in panel.feature_names)
    return np.array([*features, crowd])


def _fit(x: Floats, scores: Floats, penalty: Floats, guess: Floats) -> Floats:
    """Minimise ``sum pinball(s - x . b) + sqrt(level (1 - level)) sum penalty |b|``. NaN for a level with no rows."""
    fitted = np.full(guess.shape, np.nan)
    rows, past = np.zeros(0, dtype=bool), x[:0, 0]
    for k, level in enumerate(FITTED_LEVELS):
        if not np.array_equal(rows, usable := ~np.isnan(scores[..., k])):
            rows, past = usable, x[usable]
        if count := len(past):
            weighted = penalty * np.sqrt(level * (1 - level))
            fitted[k] = solve(past, scores[..., k][rows], np.ones(count), level, weighted, guess[k])
    return fitted


def _shrunk(predicted: Floats, settings: PidSettings) -> Floats:
    widen, shift = split(predicted, _LEVELS)
    return settings.width_shrink * widen + settings.shift_shrink * shift
