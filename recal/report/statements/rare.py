"""Rare diseases: no case for a long time, and the first one after that."""

from collections.abc import Callable
from typing import TypeVar

import pandas as pd

from recal.report.facts.now import NowFacts
from recal.report.facts.places import Place
from recal.report.numbers import month, short_day
from recal.situation.subjects import Subject

T = TypeVar("T")


def apart(items: list[T], facts_of: Callable[[T], NowFacts], is_quiet: Callable[[T], bool]) -> tuple[list[T], list[T]]:
    """Return those to show in full, and the quiet ones that share a line.

    A quiet age group stays beside the others if any has cases. It needs no word if all ages together have none.
    """
    active = {facts_of(item).family for item in items if not is_quiet(item)}
    of_all_ages = {facts_of(item).family for item in items if not facts_of(item).subject.ages}
    shown, quiet = [], []
    for item, facts in zip(items, map(facts_of, items), strict=True):
        if not is_quiet(item) or (facts.subject.ages and facts.family in active):
            shown.append(item)
        elif not (facts.subject.ages and facts.family in of_all_ages):
            quiet.append(item)
    return shown, quiet


def since(place: Place) -> str:
    """Say since when a place had no case, as in "since Sep 2024"."""
    if pd.notna(place["last_case_week"]):
        return f"since {month(place['last_case_week'])}"
    return f"since at least {month(place['oldest_week'])}"


def since_anywhere(facts: NowFacts) -> str:
    """The same of a target that is quiet in every place."""
    if last := facts.about["last_case_week"]:
        return f"since {month(last)}"
    return since(min(facts.places.values(), key=lambda place: place["oldest_week"]))


def in_full(place: Place, subject: Subject) -> str:
    if place["is_quiet"]:
        return f"No {subject.things} {since(place)}."
    if pd.isna(place["first_case_week"]) or place["interrupted"]:
        return ""
    return f"It had its {first_case(place, subject)}."


def first_case(place: Place, subject: Subject) -> str:
    """It never says how many, so that it holds where small counts are hidden."""
    is_latest = place["first_case_week"] == place["latest_week"]
    when = "" if is_latest else f", in the week to {short_day(place['first_case_week'])}"
    return f"first {subject.things} {since(place)}{when}"
