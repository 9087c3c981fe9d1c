"""Recalibrate a forecast hub's quantiles with conformal PID control.

The public surface is the names in ``__all__`` here and in `recal.control`. They load on first use,
so that commands which only read the database start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from recal.errors import RecalError

if TYPE_CHECKING:
    from recal.control.series import series_intervals
    from recal.pipeline.frames import forecast, nowcast, recalibrate

__version__ = "0.7.1"
__all__ = ["RecalError", "forecast", "nowcast", "recalibrate", "series_intervals"]

_HOMES = {
    "forecast": "recal.pipeline.frames",
    "nowcast": "recal.pipeline.frames",
    "recalibrate": "recal.pipeline.frames",
    "series_intervals": "recal.control.series",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'recal' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
