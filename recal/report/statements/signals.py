"""What needs a look, and why: the view `signals` in words."""

import math
from typing import NamedTuple

from recal.report.facts.now import NowFacts
from recal.report.facts.places import Place, display_name
from recal.report.facts.round import Row
from recal.report.numbers import short_day
from recal.report.statements import direction, latest, rare
from recal.rounds.projecting import REASONS

LACKS_PARTS = "some places' reports are missing or late"
_NO_FORECAST = REASONS | {"stale": "its reports are late, or look interrupted"}


class Signal(NamedTuple):
    facts: NowFacts
    location: str
    location_name: str
    reasons: str
    reason_count: int


def of_round(facts: NowFacts, *, subtotals: bool = False) -> list[Signal]:
    """Return a line for each place that has any: the total, and then in the order of the view.

    ``subtotals`` repeat their places, so they are not listed among them.
    """
    marked = [place for place in facts.places.values() if place["rank"] and (subtotals or not place["is_subtotal"])]
    marked.sort(key=lambda place: (not place["is_total"], place["rank"]))
    found = [
        Signal(facts, place["location"], name_of(place), reasons, len(place["reasons"]))
        for place in marked
        if (reasons := _reasons(facts, place))
    ]
    return found + [_without_forecast(facts, row) for row in facts.unforecast.to_dict("records")]


def name_of(place: Place) -> str:
    """Name a place in a line that stands alone, with the area whose figures it shows."""
    area = place["figure_of"]
    if not isinstance(area, str):
        return str(place["location_name"])
    return f"{place['location_name']} (figures of {area or 'its health service area'})"


def ranked(by_target: list[list[Signal]]) -> list[Signal]:
    """Give each target's first line before any one's second, so that one epidemic cannot crowd out the rest.

    A disease's age groups count as one target with it. Simulated targets go last, and those whose newest round is old
    next to last.
    """

    def rank(item: tuple[int, Signal]) -> tuple[int, ...]:
        position, signal = item
        facts = signal.facts
        return facts.about["simulated"], facts.standing.is_old, position, bool(facts.subject.ages), -signal.reason_count

    in_turn = sorted(
        (item for own in by_target for item in enumerate(own)),
        key=lambda item: (item[0], item[1].facts.subject.age_order),
    )
    families: dict[tuple[str, str], list[Signal]] = {signal.facts.family: [] for own in by_target for signal in own}
    for _, signal in in_turn:
        families[signal.facts.family].append(signal)
    return [signal for _, signal in sorted((item for own in families.values() for item in enumerate(own)), key=rank)]


def _reasons(facts: NowFacts, place: Place) -> str:
    units, reasons, said = facts.units, place["reasons"] if place["has_forecast"] else [], []
    if "first case" in place["reasons"]:
        said.append(rare.first_case(place, facts.subject))
    if "high and growing" in reasons and place["activity"] in ("high", "very high"):
        said.append(f"{place['activity']} and {direction.with_pace(place)}")
    if "far above expected" in reasons:
        said.append(f"far above recal's forecast of {units.show(place['forecast_median'])}, so check the figure")
    if "high for the time of year" in reasons:
        said.append(f"high for the time of year, when {latest.earlier_years(place, units)}")
    if not said:
        return ""
    if place["lacks_parts"]:
        said.append(f"but {LACKS_PARTS}")
    now, is_older = latest.in_brief(place, units), place["first_case_week"] < place["latest_week"]
    return f"{'; '.join(said)} ({'latest: ' * is_older}{now[:1].lower()}{now[1:]})."


def _without_forecast(facts: NowFacts, row: Row) -> Signal:
    size, week = row["observation"], short_day(row["target_end_date"])
    reported = f"{'some' if math.isnan(size) else facts.units.as_reported(size)} reported in the week to {week}"
    said = f"{reported}, but no forecast, as {_NO_FORECAST[row['reason']]}."
    return Signal(facts, row["location"], display_name(row["location_name"]), said, 1)
