"""What needs a look, and why: the view `signals` in words."""

from typing import NamedTuple

from recal.report.facts.places import Place
from recal.report.facts.round import RoundFacts
from recal.report.statements import direction, latest, rare


class Signal(NamedTuple):
    facts: RoundFacts
    place: Place
    reasons: str


def of_round(facts: RoundFacts) -> list[Signal]:
    """Return a line for each place that has any: the total, and then in the order of the view."""
    marked = sorted(
        (place for place in facts.places.values() if place["rank"]), key=lambda place: (place["is_part"], place["rank"])
    )
    found = (Signal(facts, place, _reasons(facts, place)) for place in marked)
    return [signal for signal in found if signal.reasons]


def ranked(by_target: list[list[Signal]]) -> list[Signal]:
    """Give each target's first line before any one's second, so that one epidemic cannot crowd out the rest.

    Simulated targets go last, and those whose newest round is old next to last.
    """

    def rank(item: tuple[int, Signal]) -> tuple[bool, bool, int, int]:
        position, signal = item
        return signal.facts.about["simulated"], signal.facts.standing.is_old, position, -len(signal.place["reasons"])

    return [signal for _, signal in sorted((item for own in by_target for item in enumerate(own)), key=rank)]


def _reasons(facts: RoundFacts, place: Place) -> str:
    units, reasons, said = facts.units, place["reasons"] if place["has_forecast"] else [], []
    if "first case" in place["reasons"]:
        said.append(rare.first_case(place, facts.subject))
    if "high and growing" in reasons and place["activity"]:
        said.append(f"{place['activity']} and {direction.with_pace(place)}")
    if "far above expected" in reasons:
        said.append(f"far above recal's forecast of {units.show(place['forecast_median'])}")
    if "high for the time of year" in reasons:
        said.append(f"high for the time of year, when {latest.earlier_years(place, units)}")
    if not said:
        return ""
    now = latest.in_brief(place, units)
    return f"{'; '.join(said)} ({now[:1].lower()}{now[1:]})."
