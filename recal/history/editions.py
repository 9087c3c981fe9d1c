"""The trained weights. Each edition is a file named for its date, and was trained only on weeks before that date."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recal.errors import RecalError
from recal.history.network import Weights

FOLDER = Path(__file__).with_name("weights")
NAMES = "inputs"  # the array that lists the inputs an edition was trained on


class Trained(NamedTuple):
    inputs: tuple[str, ...]
    weights: Weights


def dates() -> list[np.datetime64]:
    return sorted(np.datetime64(path.stem, "D") for path in FOLDER.glob("*.npz"))


def date_for(reference_date: np.datetime64) -> np.datetime64 | None:
    """Return the date of the newest edition before a round; None if the round is older than all."""
    if not (shipped := dates()):
        raise RecalError(f"{FOLDER} holds none of the history model's weights. Install recal again.")
    return max((day for day in shipped if day < reference_date), default=None)


def load(day: np.datetime64) -> Trained:
    return _read(FOLDER / f"{day}.npz")


@cache
def _read(path: Path) -> Trained:
    with np.load(path, allow_pickle=False) as arrays:
        weights = {name: arrays[name].astype(np.float32) for name in arrays.files if name != NAMES}
        return Trained(tuple(arrays[NAMES].tolist()), weights)
