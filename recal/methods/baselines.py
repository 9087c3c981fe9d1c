"""Two published alternatives: adaptive conformal inference, and the multi-level quantile tracker."""

from recal.control import ACI, Controller, WindowRate
from recal.methods import raw_scale
from recal.methods.panel import Correction, Job, Method, Scorecast
from recal.settings import AciSettings, MultiQTSettings


def _aci(job: Job[AciSettings], scorecast: Scorecast) -> Correction:
    """Gibbs and Candès (2021) on each level, clipped because a hub's values must be finite."""
    settings = job.settings
    return raw_scale.correct(
        job, scorecast, lambda alpha: ACI(alpha=alpha, rate=settings.rate, window=settings.window, clipped=True)
    )


def _multiqt(job: Job[MultiQTSettings], scorecast: Scorecast) -> Correction:
    """Ding, Gibbs and Tibshirani: track each level, project, and take feedback on the projected values."""
    settings = job.settings
    rate = WindowRate(settings.rate, window=settings.window, scale=0.9, floor=0.1 / job.panel.multiplier)
    return raw_scale.correct(job, scorecast, lambda alpha: Controller(alpha=alpha, rate=rate))


ADAPTIVE = Method(settings="aci", correct=_aci)
MULTIQT = Method(settings="multiqt", correct=_multiqt)
