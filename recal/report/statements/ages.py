"""A disease's age groups, taken together."""

from collections.abc import Iterable

from recal.report.facts.places import DECLINING, GROWING, Place
from recal.situation.ages import UNKNOWN
from recal.situation.subjects import Subject
from recal.situation.trends import CLASSES
from recal.text import listed


def across(groups: list[tuple[str, Place]]) -> str:
    """Name the groups that are growing, declining or high, each given with its ages."""
    groups = [each for each in groups if each[0] != UNKNOWN] or groups
    kinds = {
        "growing or likely growing": [ages for ages, place in groups if place["shown_direction"] in GROWING],
        "declining or likely declining": [ages for ages, place in groups if place["shown_direction"] in DECLINING],
        "high or very high": [ages for ages, place in groups if place["activity"] in ("high", "very high")],
        "no direction": [ages for ages, place in groups if place["shown_direction"] not in CLASSES],
    }
    said = [f"{kind} in ages {listed(own)}" for kind, own in kinds.items() if own]
    return "; ".join(said) or "not changing or unclear"


def names(subjects: Iterable[Subject]) -> list[str]:
    """Name targets, with a disease's age groups as one: "Flu cases (all ages, 0-4 and 65+)"."""
    groups: dict[str, list[str | None]] = {}
    for subject in sorted(dict.fromkeys(subjects), key=lambda subject: subject.age_order):
        groups.setdefault(subject.at_any_age, []).append(subject.ages)
    return [
        f"{name} ({'ages ' * all(own)}{listed([ages or 'all ages' for ages in own])})" if any(own) else name
        for name, own in groups.items()
    ]
