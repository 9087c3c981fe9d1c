"""How the forecast differs from its base, and why."""

import math

from recal.report.facts.record import RecordFacts
from recal.report.facts.round import RoundFacts
from recal.report.numbers import percent
from recal.text import listed

_SAME = 0.01
_NAMED = 3


def differences(facts: RoundFacts) -> list[str]:
    rows, units, base = facts.furthest, facts.units, facts.base_name
    shown = facts.quantiles.dropna(subset=["value", "base_value"])
    if shown.empty:
        return []
    if (shown["value"] == shown["base_value"]).all() and not facts.hiding:
        return [f"Recalibration has nothing to learn from yet, so these are the {base}'s own values."]
    base_width = rows["base_upper_95"] - rows["base_lower_95"]
    wider = ((rows["upper_95"] - rows["lower_95"]) / base_width.where(base_width > 0)).median() - 1
    higher = (rows["median"] / rows["base_median"].where(rows["base_median"] > 0)).median() - 1
    said = []
    if not math.isnan(wider + higher):
        said.append(
            f"Beside the {base}, the typical location's median is {_by(higher, 'higher', 'lower')} and its 95% "
            f"interval is {_by(wider, 'wider', 'narrower')}."
        )
    moves = []
    for name, label in (("median", "median"), ("lower_95", "95% lower bound"), ("upper_95", "95% upper bound")):
        for row, old, new in zip(rows.itertuples(), rows[f"base_{name}"], rows[name], strict=True):
            if units.show(old) != units.show(new) and not math.isnan(old + new):
                size = abs(math.log((new + 20 * units.step) / (max(old, 0) + 20 * units.step)))
                direction = "up" if new > old else "down"
                text = f"{row.location_name} ({label} {direction} from {units.show(old)} to {units.show(new)})"
                moves.append((size * (2 if name == "median" else 0.5 if name == "lower_95" else 1), row.location, text))
    largest: dict[str, str] = {}
    for _, location, text in sorted(moves, reverse=True):
        largest.setdefault(location, text)
    if largest:
        said.append(f"The correction differs most in {listed(list(largest.values())[:_NAMED])}.")
    return said


def own_share(data: RecordFacts) -> str | None:
    """Say how much of the forecast is the history model's."""
    if data.history_shares.empty:
        return None
    least, most = (percent(share) for share in data.history_shares["share"].agg(["min", "max"]))
    share = least if least == most else f"Depending on the week, {least} to {most}"
    return (
        f"{share} of this forecast is recal's own: it comes from the history model, which has learnt from decades of "
        f"surveillance how epidemics rise and fall. That share follows how well it has done here beside the "
        f"{data.now.base_name}."
    )


def _by(change: float, more: str, less: str) -> str:
    return "about the same" if abs(change) < _SAME else f"{abs(change):.0%} {more if change > 0 else less}"
