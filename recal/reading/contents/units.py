"""The unit of a target whose name does not give one. Once it has been settled, it stays."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from recal import sql
from recal.errors import shown
from recal.hubs import config
from recal.reading.contents import totals, words
from recal.reading.shared import Reading
from recal.remedies import Setting
from recal.situation.subjects import at_any_age
from recal.text import some


def by_target(reading: Reading, targets: list[str]) -> dict[str, str]:
    """Return the units that are stated or settled. What is stated of a target holds for its age groups."""
    stated = reading.description.units
    found = {target: stated.get(target) or stated.get(at_any_age(target)) for target in targets}
    unnamed = (
        name for name in reading.percent_targets if config.describe_target(name, reading.config, {}).unit == "count"
    )
    reading.facts.units |= dict.fromkeys(unnamed, "percent")
    return reading.facts.units | {target: unit for target, unit in found.items() if unit}


def of(reading: Reading, target: str) -> str:
    return config.describe_target(target, reading.config, by_target(reading, [target])).unit


def _is_open(reading: Reading, target: str) -> bool:
    return target not in by_target(reading, [target]) and of(reading, target) == "count"


def settle_by_words(reading: Reading, target: str, heading: str, frame: pd.DataFrame) -> None:
    """A rate in whole numbers shows in its heading, or in a total that lies among its parts."""
    if not _is_open(reading, target):
        return
    if heading in words.SHARE and frame.max(axis=None) <= 100:
        reading.facts.units[target] = "percent"
    elif heading in words.RATE or (
        heading not in words.THINGS and totals.lies_among_its_parts(frame, reading.facts.total or "")
    ):
        reading.facts.units[target] = "rate"


def settle_by_values(reading: Reading, frames: Mapping[str, pd.DataFrame]) -> None:
    """Take a new target for a rate if most of its values are not whole."""
    stored = sql.column(reading.connection, "select target from recal_store.targets where hub = ?", reading.hub)
    unsettled = [target for target in frames if target not in stored and _is_open(reading, target)]
    positive = {target: frames[target].to_numpy()[frames[target] > 0] for target in unsettled}
    largest: dict[str, float] = {}
    for target, values in positive.items():
        if 2 * np.count_nonzero(values % 1) > len(values):
            reading.facts.units[target] = "rate"
            largest[at_any_age(target)] = max(largest.get(at_any_age(target), 0), values.max())
    for target, values in positive.items():  # an age group that has had nothing but zeros goes with the others
        if not len(values) and at_any_age(target) in largest:
            reading.facts.units[target] = "rate"
    if names := list(largest):
        could_be_proportion = max(largest.values()) <= 1
        other = Setting("units", names[0], "proportion" if could_be_proportion else "percent")
        say = reading.notes.warn if could_be_proportion else reading.notes.chose
        what = "rates, as their" if names[1:] else "a rate, as its"
        say(f"Took {some(list(map(shown, names)), 3)} for {what} values are not whole. {other} says otherwise.")
