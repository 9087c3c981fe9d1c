"""Is it growing now, and how fast?"""

from collections import Counter
from collections.abc import Iterable

import pandas as pd

from recal.report.facts import places
from recal.report.facts.places import DECLINING, GROWING, UNCLEAR, Place
from recal.report.numbers import chance
from recal.situation.trends import CLASSES
from recal.text import listed

STYLES = {  # each with its style and a sign that needs no colour
    GROWING[1]: ("up-far", "▲▲"),
    GROWING[0]: ("up", "▲"),
    UNCLEAR: ("steady", "◆"),
    DECLINING[1]: ("down", "▼"),
    DECLINING[0]: ("down-far", "▼▼"),
    places.TOO_SMALL: ("unknown", "few"),
    places.HIDDEN: ("unknown", "hidden"),
    places.QUIET: ("unknown", "none"),
    **dict.fromkeys((places.NO_REPORT, places.INTERRUPTED, places.INCOMPLETE, places.CANNOT_TELL), ("unknown", "?")),
}
_WHY_NOT = {
    places.INTERRUPTED: "No direction can be given while reporting is interrupted.",
    places.INCOMPLETE: "No direction can be given until more of the newest weeks is in.",
    places.NO_REPORT: "No direction can be given: there is no recent report.",
    places.CANNOT_TELL: "No direction can be given: recent weeks are missing, or were not forecast.",
    places.TOO_SMALL: "The numbers are too small to tell a direction.",
    places.HIDDEN: "The numbers are too small to publish.",
    places.QUIET: "",
}
_NAMED = 3
_NOTICEABLE = 0.1  # of the places
_BRISK = 0.2  # a weekly change, beside which a much smaller last step is worth a word


def pace(place: Place) -> str:
    """Say how fast, as in "up about 60% a week". A pace is given only beside a direction that it agrees with."""
    change = place["weekly_change"]
    if pd.isna(change) or place["shown_direction"] not in (GROWING if change > 0 else DECLINING):
        return ""
    if pd.notna(place["guessed_from"]):  # it would only repeat the course that the newest weeks were guessed from
        return ""
    if change > 0 and place["after_dip"]:
        return "rebounding from a dip"
    if change > 0 and place["is_jump"]:
        return "in one sudden jump"
    if place["lacks_parts"]:
        return ""
    is_slowing = change > _BRISK and place["latest_expected"] < (1 + change / 2) * place["week_before"]
    return f"{_in_words(change)}, but slowing" if is_slowing else _in_words(change)


def _in_words(change: float) -> str:
    if change > 1.25:
        return "more than doubling each week"
    if change > 0.85:
        return "about doubling each week"
    step = 5 if abs(change) < 0.3 else 10
    percent = min(step * round(100 * abs(change) / step), 90)
    side = "up" if change > 0 else "down"
    return f"{side} about {percent}% a week" if percent else ""


def with_pace(place: Place) -> str:
    return ", ".join(filter(None, [place["shown_direction"], pace(place)]))


def in_full(place: Place) -> str:
    """Give the pace and the chance behind a direction, or say why there is none."""
    if place["shown_direction"] == places.HIDDEN and place["is_at_least"]:
        return "This number is hidden, as it could give a small count away."
    if place["shown_direction"] in _WHY_NOT:
        return _WHY_NOT[place["shown_direction"]]
    odds = f"The chance that it is growing is {chance(place['chance_growing'])}."
    said = [f"{pace(place).capitalize()}." if pace(place) else "", odds if pd.notna(place["chance_growing"]) else ""]
    return " ".join(filter(None, said))


def counts(parts: Iterable[Place]) -> dict[str, int]:
    found = Counter(place["shown_direction"] for place in parts)
    return {direction: found[direction] for direction in STYLES if found[direction]}


def tally(parts: list[Place]) -> str:
    """Count the places, as in "Of 52 places, 49 growing and 0 declining". Those not told must not pass for level."""
    if len(parts) < 2:
        return ""
    up, down, told = (sum(each["shown_direction"] in side for each in parts) for side in (GROWING, DECLINING, CLASSES))
    if not told:
        return f"No direction for any of the {len(parts):,} places"
    untold = f"; no direction for {len(parts) - told:,}" if len(parts) - told > _NOTICEABLE * len(parts) else ""
    return f"Of {len(parts):,} places, {up:,} growing and {down:,} declining{untold}"


def across(parts: list[Place]) -> str | None:
    if len(parts) < 2:
        return None
    told = [place for place in parts if place["shown_direction"] in CLASSES]
    if not told:
        return f"No direction can be told for any of the {len(parts)} places."
    growing = [place for place in told if place["shown_direction"] in GROWING]
    up, down = len(growing), sum(place["shown_direction"] in DECLINING for place in told)
    text = (
        f"Of {len(parts)} places, {up or 'none'} {'is' if up < 2 else 'are'} growing or likely growing, and "
        f"{down or 'none'} declining or likely declining."
    )
    if len(told) < len(parts):
        text += f" For {len(parts) - len(told)}, no direction can be told."
    if any(isinstance(place["figure_of"], str) for place in parts):
        text += " Counties in one health service area share its figures."
    fastest = sorted(
        (place for place in growing if pace(place) and not (place["after_dip"] or place["is_jump"])),
        key=lambda place: -place["weekly_change"],
    )[:_NAMED]
    return f"{text} Fastest: {listed([place['location_name'] for place in fastest])}." if fastest else text


def disagreement(named: list[tuple[str, Place]]) -> str | None:
    """Say so if a disease's targets, each with its name, point different ways."""
    said = []
    directions = {name: place["shown_direction"] for name, place in named if place["shown_direction"] in CLASSES}
    if len({direction.removeprefix("likely ") for direction in directions.values()}) > 1:
        said.append(f"on direction: {listed([f'“{direction}” by {name}' for name, direction in directions.items()])}")
    classes = {name: place["activity"] for name, place in named if place["activity"]}
    if len(set(classes.values())) > 1:
        said.append(f"on activity: {listed([f'{activity} by {name}' for name, activity in classes.items()])}")
    return f"The measures disagree {'; and '.join(said)}." if said else None
