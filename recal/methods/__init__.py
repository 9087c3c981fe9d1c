"""The recalibration methods. A new one is a module with a `Method`, listed in `METHODS`."""

from recal.control import blas
from recal.errors import unknown
from recal.methods import baselines, paper, pid
from recal.methods.panel import Correction, Job, Method, Scorecast
from recal.settings import OWN_MODEL, Settings

METHODS: dict[str, Method] = {
    "pid": pid.PID,
    "pi": pid.PI,
    "p": pid.P,
    "paper": paper.PAPER,
    "aci": baselines.ADAPTIVE,
    "multiqt": baselines.MULTIQT,
}


def named(name: str) -> Method:
    if name not in METHODS:
        raise unknown("method", name, METHODS)
    return METHODS[name]


def uses_members(settings: Settings) -> bool:
    return any(named(name).needs_members for name in settings.methods)


def uses_history(method: str, model: str, settings: Settings) -> bool:
    """Where the history model is itself the base, only its record of the highest weeks is used."""
    return named(method).needs_history and (settings.pid.history or model == OWN_MODEL)


def fit_scorecaster(job: Job) -> Scorecast:
    with blas.one_thread():
        return METHODS[job.method].scorecast(job)


def correct_quantiles(job: Job, scorecast: Scorecast) -> Correction:
    return METHODS[job.method].correct(job, scorecast)
