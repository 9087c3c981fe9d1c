"""The default method: a pooled scorecaster (D), then P and I per location and level. See docs/method.md."""

from functools import partial

import numpy as np

from recal.control import Controller, Integrator, Tan
from recal.control.arrays import Floats
from recal.control.levels import interpolate, normal_quantile, order, split
from recal.methods.panel import Correction, Job, Method, Panel, Scorecast

FITTED_LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
FEATURES = (  # columns of sql/features/features.sql
    "last_error",
    "last_error_size",
    "two_week_error",
    "mean_error",
    "mean_error_size",
    "growth",
    "forecast_growth",
    "forecast_vs_fortnight",
    "forecast_vs_quarter",
    "spread_change",
    "skew",
    "other_growth",
    "other_lead",
    "relative_sharpness",
    "relative_size",
    "all_error",
    "all_growth",
    "all_forecast_growth",
    "all_other_growth",
)
# A feature that all locations share is seen once a round, however many rows repeat it. So it pays a larger
# penalty, which grows with the number of locations past _USUAL_LOCATIONS. So does the intercept's.
_SHARED_PENALTY = np.array([*(6.0 if name.startswith("all_") else 0.0 for name in FEATURES), 1.0])
_USUAL_LOCATIONS = 60


def _root(values: Floats, panel: Panel) -> Floats:
    return 3 * np.cbrt(np.maximum(values, 0) * panel.multiplier + 3)


def _unroot(values: Floats, panel: Panel) -> Floats:
    return ((values / 3) ** 3 - 3) / panel.multiplier


def scorecast(job: Job) -> Scorecast:
    """Predict each level's error, in spreads, with one regression per fitted level over all locations' past."""
    from recal.control.regressor import L1QuantileRegressor

    panel, settings, fitted = job.panel, job.settings.pid, np.array(FITTED_LEVELS)
    x = np.concatenate([panel.features, np.ones((*panel.spread.shape, 1))], axis=-1)
    base = _root(interpolate(panel.base, panel.levels, fitted), panel)
    present = ~np.isnan(panel.base)
    for k, level in enumerate(fitted):  # a forecast teaches nothing about a level beyond its own
        base[~(present[..., panel.levels <= level].any(-1) & present[..., panel.levels >= level].any(-1)), k] = np.nan

    result = job.zeros()
    coefficients = np.zeros((len(result), *job.guess.shape))
    guess = job.guess
    for place, now, outcomes in job.due_rounds():
        errors = (_root(outcomes, panel)[..., None] - base[:now]) / panel.spread[:now, :, None]
        crowd = max(1.0, np.count_nonzero(~np.isnan(panel.spread[now])) / _USUAL_LOCATIONS)
        penalty = settings.penalty * np.where(_SHARED_PENALTY > 0, _SHARED_PENALTY * crowd, 1.0)
        predicted = np.full(base[now].shape, np.nan)
        rows, past = np.zeros(0, dtype=bool), x[:0, 0]
        for k, level in enumerate(FITTED_LEVELS):
            if not np.array_equal(rows, usable := ~np.isnan(errors[..., k])):
                rows, past = usable, x[:now][usable]
            if len(past):
                alpha = penalty * np.sqrt(level * (1 - level)) / len(past)
                model = L1QuantileRegressor(quantile=level, alpha=alpha, fit_intercept=False)
                model.fit(past, errors[..., k][rows], coef_init=guess[k], check_input=False)
                coefficients[place, k] = model.coef_
                predicted[:, k] = (x[now] * model.coef_).sum(axis=-1)
        guess = coefficients[place]
        widen, shift = split(predicted, fitted)
        shrunk = settings.width_shrink * widen + settings.shift_shrink * shift
        result[place] = np.nan_to_num(interpolate(shrunk, fitted, panel.levels))
    return Scorecast(result, coefficients)


def correct(job: Job, scorecast: Scorecast, *, integrate: bool) -> Correction:
    panel, settings = job.panel, job.settings.pid
    alpha = 1 - panel.levels  # how often the outcome should exceed each level
    # Where the normal density is thin, the same change in coverage takes a longer step.
    rate = settings.rate * np.exp(normal_quantile(panel.levels) ** 2 / 2)
    issued, result = job.issued.copy(), Correction.empty(job)
    for place, now, outcomes in job.due_rounds():
        # Score the whole past afresh, against the newest vintage: the controller keeps no state between rounds.
        count = (~np.isnan(issued[:now]) & ~np.isnan(outcomes)[..., None]).sum(axis=0)
        exceeded = (outcomes[..., None] > issued[:now]).sum(axis=0) / np.where(count > 0, count, np.nan)
        widen, shift = split(exceeded - alpha, panel.levels)
        integrator = Integrator(Tan(settings.gain, settings.saturation)) if integrate else None
        controller = Controller(alpha=alpha, rate=rate, integrator=integrator, cap=settings.cap)
        controller.update(alpha + widen + settings.shift_share * shift, count=count)
        p, i, saturated = controller.terms()

        base, spread = np.maximum(panel.base[now], 0), panel.spread[now, :, None]
        start = _root(base, panel)
        after_d = start + spread * scorecast.value[place]
        after_p = after_d + spread * p
        after_i = after_p + spread * i
        # Ordering alone could leave an interval no width at all, so part of the base's is set aside first.
        kept = settings.least_width * start
        steps = [_unroot(stage, panel) for stage in (start, after_d, after_p, after_i, order(after_i - kept) + kept)]
        moved = np.nansum(np.abs(after_i - start), axis=-1, keepdims=True) > 0
        issued[now] = np.where(moved, order(steps[4]), base)  # the way there and back would round an unmoved base
        d, p, i = np.diff(steps[:4], axis=0)
        result.put(place, panel, issued[now], p, i, d, saturated)
    return result


PID = Method(settings="pid", scorecast=scorecast, correct=partial(correct, integrate=True))
PI = Method(settings="pid", correct=partial(correct, integrate=True))
P = Method(settings="pid", correct=partial(correct, integrate=False))
