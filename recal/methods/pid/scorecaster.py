"""D: predict each level's score, ``s = (z - z_level) / spread``.

It is the members' shift, plus a share of the way from there to the history model, plus one regression over all
locations' past for what those leave. That regression starts from a prior, and is trusted as far as its record goes.
Where the history model is itself the base, its tails are stretched too, and the regression has no prior.
"""

import math
from typing import NamedTuple

import numpy as np

from recal.control.arrays import Floats, Ints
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
_OWN_CAUTION = 3.0  # times the setting: the history model has learnt most of what the features can say
_OWN_PENALTY = 2.0  # times the setting, likewise
_OWN_REFIT = 4  # weeks between fits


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
    towards = np.full(members.shape, np.nan)
    if job.history is not None and not panel.is_own:
        towards = history.distance(panel, job.history) - members
    return Design(x, base, found, weights, members, towards, interpolate(towards, panel.levels, _LEVELS))


def left_to_fit(job: Job[PidSettings], given: Design, outcomes: Floats) -> tuple[Floats, history.Blend]:
    """Return the earlier rounds' scores less the members' and the history model's parts, and the latter's blend."""
    now = len(outcomes)
    scores = _scores(job.panel, given, outcomes, slice(now))
    if np.isnan(given.pulls[now]).all():
        return scores, history.Blend(share=0.0, prior_trust=1.0)
    blend = history.blend(scores, given.pulls[:now], job.settings)
    return scores - blend.share * np.nan_to_num(given.pulls[:now]), blend


def scorecast(job: Job[PidSettings]) -> Scorecast:
    panel, settings, given = job.panel, job.settings, design(job)
    if panel.is_own:
        return _of_own_forecast(job, given)
    x = given.x
    value, from_history, shares = job.zeros(), job.zeros(), np.full(job.due.sum(), np.nan)
    used, fitted = np.zeros((2, len(value), *job.guess.shape))
    guess = job.guess
    for place, now, outcomes in job.due_rounds():
        scores, (share, prior_trust) = left_to_fit(job, given, outcomes)
        shares[place] = share or np.nan
        from_history[place] = share * np.nan_to_num(given.towards[now])

        # The prior describes a base's faults, and so holds for as much of the forecast as is still the base's.
        start = (1 - share) * prior_trust * _prior(panel, now, settings)
        penalty = settings.penalty * penalty_weights(panel, crowd_at(panel, now))
        guess = fitted[place] = fit(x[:now], scores, start, penalty, guess)
        rounds = _experience(x[:now], scores)
        caution = settings.caution if start.any() else settings.caution / 4
        used[place] = start + guess * rounds / np.maximum(rounds + caution, 1)
        predicted = _restrained((x[now, :, None] * used[place]).sum(axis=-1), rounds[-1], settings)
        value[place] = given.members[now] + from_history[place] + extend(predicted, _LEVELS, panel.levels)
    return Scorecast(value, given.members[job.due], from_history, shares, used, fitted, given.weights, given.consensus)


def _of_own_forecast(job: Job[PidSettings], given: Design) -> Scorecast:
    """So that a thousand places cost little more than fifty, this fits once in four weeks, to a sample of them."""
    panel, settings = job.panel, job.settings
    value = given.members[job.due] + stretch(job)
    used, fitted = np.zeros((2, len(value), *job.guess.shape))
    sampled, guess = _sample(panel), job.guess
    penalty = _OWN_PENALTY * settings.penalty * penalty_weights(panel, crowd=1.0)
    period = panel.rounds.astype(int) // (7 * _OWN_REFIT)
    for place, now, outcomes in job.due_rounds():
        rows = np.arange(now)[:, None], sampled[:now]
        x, scores = given.x[rows], _scores(panel, given, outcomes, rows)
        if now and period[now] > period[now - 1]:
            guess = fit(x, scores, np.zeros(guess.shape), penalty, guess)
        rounds = _experience(x, scores)
        fitted[place], used[place] = guess, guess * rounds / np.maximum(rounds + _OWN_CAUTION * settings.caution, 1)
        predicted = _restrained((given.x[now, :, None] * used[place]).sum(axis=-1), rounds[-1], settings)
        value[place] += extend(predicted, _LEVELS, panel.levels)
    return Scorecast(value, given.members[job.due], job.zeros(), None, used, fitted, given.weights, given.consensus)


def _sample(panel: Panel) -> Ints:
    """Return up to 60 locations for each round: those that it forecast and learns from, taking turns, then others."""
    chosen = []
    for now, day in enumerate(panel.rounds):
        teaches = ~np.isnan(panel.spread[now]) & panel.pooled(now)
        turns = max(math.ceil(teaches.sum() / _USUAL_LOCATIONS), 1)
        has_turn = teaches & ((teaches.cumsum() + day.astype(int) // 7) % turns == 0)
        chosen.append(np.lexsort((~has_turn, ~teaches))[:_USUAL_LOCATIONS])
    return np.array(chosen)


def _scores(panel: Panel, given: Design, outcomes: Floats, rows: slice | tuple[Ints, Ints]) -> Floats:
    """Return the scores of some ``rows`` of the earlier rounds, less the members' shift."""
    errors = root(panel.lessons(outcomes)[rows], panel.multiplier)[..., None] - given.base[rows]
    return errors / panel.spread[rows][..., None] - given.consensus[rows][..., :-1]


def _experience(x: Floats, scores: Floats) -> Ints:
    """Count the scored rounds in which each feature was known, so that one which appears midway starts out as young.

    Fifty states rising together are one event, which is why rounds are counted and not rows.
    """
    return ((x != 0) & ~np.isnan(scores).all(axis=-1, keepdims=True)).any(axis=1).sum(axis=0)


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


def crowd_at(panel: Panel, now: int) -> float:
    """Return how many times the usual number of locations a round has, and at least 1."""
    return max(1.0, np.count_nonzero(~np.isnan(panel.spread[now]) & panel.pooled(now)) / _USUAL_LOCATIONS)


def penalty_weights(panel: Panel, crowd: float) -> Floats:
    """Return ``w``. What all locations share is seen once a round, however many rows repeat it, and so pays more."""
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
