"""A user's thresholds and cut-points, in a target's units for each place."""

import numpy as np
import pandas as pd

from recal.control.arrays import Bools, Floats
from recal.settings import CutPoints, Threshold


def threshold_name(threshold: Threshold) -> str:
    return threshold.name or ("Threshold" if threshold.per_100k is None else f"{threshold.per_100k:g} per 100,000")


def threshold_values(threshold: Threshold, locations: pd.DataFrame, unit: str) -> Floats:
    """Return it for each row of ``locations``; NaN where it does not hold."""
    per_100k = threshold.per_100k is not None
    return (threshold.per_100k or threshold.value or 0) * _factors(threshold.location, per_100k, locations, unit)


def cut_point_values(cuts: CutPoints, locations: pd.DataFrame, unit: str) -> Floats:
    """Return shape (locations, 4); NaN where they do not hold."""
    return np.outer(_factors(cuts.location, bool(cuts.per_100k), locations, unit), cuts.per_100k or cuts.values)


def _factors(location: str | None, per_100k: bool, locations: pd.DataFrame, unit: str) -> Floats:
    factors = np.ones(len(locations))
    if per_100k and unit != "rate":
        factors = locations["population"].to_numpy(dtype=float) / 1e5 if unit == "count" else factors * np.nan
    return factors if location is None else np.where(is_named(location, locations), factors, np.nan)


def is_named(name: str, locations: pd.DataFrame) -> Bools:
    """Tell which of the ``locations`` have this code, name or abbreviation."""
    names = locations[["location", "location_name", "abbreviation"]].map(lambda each: str(each).casefold().lstrip("0"))
    return (names == name.casefold().lstrip("0")).any(axis=1).to_numpy()
