"""D: predict each level's score, ``s = (z - z_level) / spread``.

It is the members' shift, plus a share of the way from there to the history model, plus one regression over all
locations' past for what those leave. That regression starts from a prior, and is trusted as far as its record goes.
"""

from typing import NamedTuple

import numpy as np

from recal.control.arrays import Floats
from recal.control.levels import extend, interpolate, split
from recal.control.solver import solve
from recal.methods.panel import FITTED_LEVELS, Job, Panel, Scorecast, Weights
from recal.methods.pid import history, prior
from recal.methods.pid.members import consensus
from recal.methods.pid.scale import root
from recal.methods.pid.stretch import stretch
from recal.settings import PidSettings

_LEVELS = np.array(FITTED_LEVELS)
_SHARED_PENALTY = 6.0
_USUAL_LOCATIONS = 60
_CAP_DOUBLES_AFTER = 50  # rounds


class Design(NamedTuple):
    """What the regression works on, for every round. Shifts and pulls are in spreads."""

    x: Floats  # (rounds, locations, features, the members' disagreement, and 1)
    base: Floats  # on the root scale, at the fitted levels
    consensus: Floats  # the members' shift at those levels, and their disagreement
    weights: Weights | None
    members: Floats  # that shift at the base's own levels
    towards: Floats  # from there to the history model's quantiles; NaN where it has none
    pulls: Floats  # the same at the fitted levels


def design(job: Job[PidSettings]) -> Design:
    panel, base = job.panel, _base_at_fitted_levels(job.panel)
    found, weights = np.zeros((*panel.spread.shape, len(_LEVELS) + 1)), None
    if job.members is not None:
        found, weights = consensus(panel, job.members, job.due, base, job.settings)
    x = np.dstack([panel.features, found[..., -1], np.ones(panel.spread.shape)])
    members = extend(found[..., :-1], _LEVELS, panel.levels)
    towards = (
        np.full(members.shape, np.nan)
        if job.history is None
        else history.distance(panel, job.history.quantiles) - members
    )
    return Design(x, base, found, weights, members, towards, interpolate(towards, panel.levels, _LEVELS))


def left_to_fit(job: Job[PidSettings], given: Design, outcomes: Floats) -> tuple[Floats, float]:
    """Return the earlier rounds' scores less the members' and the history model's parts, and the latter's share."""
    panel, now = job.panel, len(outcomes)
    scores = (root(panel.lessons(outcomes), panel.multiplier)[..., None] - given.base[:now]) / panel.spread[
        :now, :, None
    ]
    scores -= given.consensus[:now, :, :-1]
    if np.isnan(given.pulls[now]).all():
        return scores, 0.0
    share = history.share(scores, given.pulls[:now], job.settings)
    return scores - share * np.nan_to_num(given.pulls[:now]), share


def scorecast(job: Job[PidSettings]) -> Scorecast:
    if job.panel.is_own:  # on the history model's own errors the regression found nothing, and took most of the time
        return Scorecast(stretch(job))
    panel, settings, given = job.panel, job.settings, design(job)
    x, known = given.x, given.x != 0
    value, from_history, shares = job.zeros(), job.zeros(), np.full(job.due.sum(), np.nan)
    used, fitted = np.zeros((2, len(value), *job.guess.shape))
    guess = job.guess
    for place, now, outcomes in job.due_rounds():
        scores, share = left_to_fit(job, given, outcomes)
        shares[place] = share or np.nan
        from_history[place] = share * np.nan_to_num(given.towards[now])

        # The prior describes a base's faults, and so holds for as much of the forecast as is still the base's.
        start = (1 - share) * _prior(panel, now, settings)
        guess = fitted[place] = fit(x[:now], scores, start, settings.penalty * penalty_weights(panel, now), guess)
        # Fifty states rising together are one event, so experience is counted in rounds; and by feature, so that one
        # which appears midway starts out as young.
        rounds = (known[:now] & ~np.isnan(scores).all(axis=-1, keepdims=True)).any(axis=1).sum(axis=0)
        caution = settings.caution if start.any() else settings.caution / 4
        used[place] = start + guess * rounds / np.maximum(rounds + caution, 1)
        predicted = _restrained((x[now, :, None] * used[place]).sum(axis=-1), rounds[-1], settings)
        value[place] = given.members[now] + from_history[place] + extend(predicted, _LEVELS, panel.levels)
    return Scorecast(value, given.members[job.due], from_history, shares, used, fitted, given.weights, given.consensus)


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
    crowd = max(1.0, np.count_nonzero(~np.isnan(panel.spread[now]) & panel.pooled(now)) / _USUAL_LOCATIONS)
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
