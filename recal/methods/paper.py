"""The paper's COVID-19 experiment: raw-scale PID, with a scorecaster of its own for each location."""

import numpy as np

from recal.control import Controller, Integrator, Tan, WindowRate
from recal.control.arrays import Bools, Floats
from recal.methods import raw_scale
from recal.methods.panel import Correction, Job, Method, Scorecast
from recal.settings import PaperSettings

_LAGS = 3
_FEWEST_ROWS = 10


def _chosen(job: Job[PaperSettings]) -> Bools:
    """Return the (locations, levels) that the settings leave in. The median always is."""
    panel, settings = job.panel, job.settings
    widths = np.abs(2 * panel.levels - 1).round(6)
    levels = np.isin(widths, [0, *settings.intervals]) | (not settings.intervals)
    locations = np.isin(panel.locations, settings.locations) | (not settings.locations)
    return np.outer(locations, levels) & (not settings.horizons or panel.horizon in settings.horizons)


def scorecast(job: Job[PaperSettings]) -> Scorecast:
    """Regress each location's score on three lags of every location's scores and observations."""
    from recal.control.regressor import L1QuantileRegressor

    panel, settings, chosen = job.panel, job.settings, _chosen(job)
    assert job.lags is not None
    lagged_scores = np.full((len(panel.rounds), _LAGS, *panel.base.shape[1:]), np.nan)
    result = job.zeros()
    places = np.cumsum(job.due) - 1
    for now, outcomes in panel.outcomes():
        scores = raw_scale.scores(outcomes, panel.base[:now], panel.levels)
        weeks_ago = ((panel.rounds[now] - panel.ends[:now]).astype(int) - 1) // 7
        recent = (weeks_ago >= 0) & (weeks_ago < _LAGS)
        lagged_scores[now, weeks_ago[recent]] = scores[recent]
        for k in np.flatnonzero(chosen.any(axis=0)) if job.due[now] else []:
            x = np.column_stack([lagged_scores[: now + 1, ..., k].reshape(now + 1, -1), job.lags[: now + 1]])
            pooled = panel.pooled(now)
            is_pooled = np.append(np.tile(pooled, _LAGS), np.repeat(pooled, job.lags.shape[1] // len(pooled)))
            used = is_pooled & ~np.isnan(x).all(axis=0)
            x = _standardised(x[:, used]) if settings.standardise else np.nan_to_num(x[:, used])
            level = max(panel.levels[k], 1 - panel.levels[k])
            for location in np.flatnonzero(chosen[:, k] & ~np.isnan(panel.base[now, :, k])):
                rows = np.flatnonzero(~np.isnan(scores[:, location, k]))
                if len(rows) < _FEWEST_ROWS:
                    continue
                # scikit-learn's alpha is on the mean loss. There, 10 would zero every standardised feature.
                alpha = settings.penalty / len(rows) if settings.standardise else settings.penalty
                model = L1QuantileRegressor(quantile=level, alpha=alpha)
                model.fit(x[rows], scores[rows, location, k], check_input=False)
                result[places[now], location, k] = x[now] @ model.coef_ + model.intercept_
    return Scorecast(result)


def _standardised(x: Floats) -> Floats:
    """Centre and scale each column on the rounds so far. An unknown value becomes the mean."""
    centred = x - np.nanmean(x, axis=0)
    deviation = np.sqrt(np.nanmean(centred**2, axis=0))
    return np.nan_to_num(centred / np.where(deviation > 1e-12, deviation, np.inf))


def correct(job: Job[PaperSettings], scorecast: Scorecast) -> Correction:
    settings = job.settings

    def controller(alpha: Floats) -> Controller:
        rate = WindowRate(settings.rate, window=settings.window)
        integrator = Integrator(Tan(1, settings.saturation))
        return Controller(alpha=alpha, rate=rate, integrator=integrator, cap=1, relative=True)

    return raw_scale.correct(job, scorecast, controller, _chosen(job))


PAPER = Method(settings="paper", scorecast=scorecast, correct=correct, needs_lags=True, recipe=2)
