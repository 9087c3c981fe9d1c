"""D: predict each level's score, ``s = (z - z_level) / spread``.

It is the members' shift, plus one regression over all locations' past for what they leave. That regression starts
from a prior, and is trusted only as far as its own record goes.
"""

from typing import NamedTuple

import numpy as np

from recal.control.arrays import Floats
from recal.control.levels import interpolate, split
from recal.control.solver import solve
from recal.methods.panel import FITTED_LEVELS, Job, Panel, Scorecast, Weights
from recal.methods.pid import prior
from recal.methods.pid.members import consensus
from recal.methods.pid.scale import root
from recal.settings import PidSettings

_LEVELS = np.array(FITTED_LEVELS)
_SHARED_PENALTY = 6.0
_USUAL_LOCATIONS = 60
_CAP_DOUBLES_AFTER = 50  # rounds


class Design(NamedTuple):
    """What the regression works on, for every round."""

    x: Floats  # (rounds, locations, features, the members' disagreement, and 1)
    base: Floats  # on the root scale, at the fitted levels
    consensus: Floats  # the members' shift at those levels, and their disagreement
    weights: Weights | None


def design(job: Job[PidSettings]) -> Design:
    panel, base = job.panel, _base_at_fitted_levels(job.panel)
    found, weights = np.zeros((*panel.spread.shape, len(_LEVELS) + 1)), None
    if job.members is not None:
        found, weights = consensus(panel, job.members, job.due, base, job.settings)
    return Design(np.dstack([panel.features, found[..., -1], np.ones(panel.spread.shape)]), base, found, weights)


def scorecast(job: Job[PidSettings]) -> Scorecast:
    panel, settings, (x, base, found, weights) = job.panel, job.settings, design(job)
    known, shift = x != 0, found[..., :-1]
    value, members = job.zeros(), job.zeros()
    used, fitted = np.zeros((2, len(value), *job.guess.shape))
    guess = job.guess
    for place, now, outcomes in job.due_rounds():
        start = _prior(panel, now, settings)
        scores = (root(outcomes, panel.multiplier)[..., None] - base[:now]) / panel.spread[:now, :, None] - shift[:now]
        guess = fitted[place] = fit(x[:now], scores, start, settings.penalty * penalty_weights(panel, now), guess)
        # Fifty states rising together are one event, so experience is counted in rounds; and by feature, so that one
        # which appears midway starts out as young.
        rounds = (known[:now] & ~np.isnan(scores).all(axis=-1, keepdims=True)).any(axis=1).sum(axis=0)
        caution = settings.caution if start.any() else settings.caution / 4
        used[place] = start + guess * rounds / np.maximum(rounds + caution, 1)
        predicted = _restrained((x[now, :, None] * used[place]).sum(axis=-1), rounds[-1], settings)
        members[place] = interpolate(shift[now], _LEVELS, panel.levels)
        value[place] = members[place] + interpolate(predicted, _LEVELS, panel.levels)
    return Scorecast(value, members, used, fitted, weights, found)


def _base_at_fitted_levels(panel: Panel) -> Floats:
    """A forecast teaches nothing about a level beyond its own, so there it is NaN."""
    base = root(interpolate(panel.base, panel.levels, _LEVELS), panel.multiplier)
    present = ~np.isnan(panel.base)
    for k, level in enumerate(_LEVELS):
        base[~(present[..., panel.levels <= level].any(-1) & present[..., panel.levels >= level].any(-1)), k] = np.nan
    return base


def _prior(panel: Panel, now: int, settings: PidSettings) -> Floats:
    table = prior.shipped()
    coefficients = table.coefficients(panel.weeks_ahead(now), panel.coefficient_names)
    return coefficients * (settings.prior and panel.rounds[now] >= table.since)


def penalty_weights(panel: Panel, now: int) -> Floats:
    """Return ``w``. What all locations share is seen once a round, however many rows repeat it, and so pays more."""
    crowd = max(1.0, np.count_nonzero(~np.isnan(panel.spread[now])) / _USUAL_LOCATIONS)
    features = (_SHARED_PENALTY * crowd if name.startswith("all_") else 1.0 for name in panel.coefficient_names[:-1])
    return np.array([*features, crowd])


def fit(x: Floats, scores: Floats, start: Floats, penalty: Floats, guess: Floats) -> Floats:
    """Minimise ``sum pinball(s - x . (start + b)) + sqrt(level (1 - level)) sum penalty |b|`` at each level."""
    fitted = np.zeros(guess.shape)
    rows, past = np.zeros(0, dtype=bool), np.zeros((0, x.shape[-1]))
    for k, level in enumerate(FITTED_LEVELS):
        if not np.array_equal(rows, usable := ~np.isnan(scores[..., k])):
            rows, past = usable, x[usable]
        if len(past):
            left, weighted = scores[..., k][rows] - past @ start[k], penalty * np.sqrt(level * (1 - level))
            fitted[k] = solve(past, left, np.ones(len(past)), level, weighted, guess[k])
    return fitted


def _restrained(predicted: Floats, rounds: int, settings: PidSettings) -> Floats:
    """A wrong shift costs far more than a wrong width, and is likeliest just as a wave turns."""
    widen, shift = split(predicted, _LEVELS)
    cap = settings.shift_cap * (1 + rounds / _CAP_DOUBLES_AFTER)
    return settings.width_shrink * widen + np.clip(settings.shift_shrink * shift, -cap, cap)
