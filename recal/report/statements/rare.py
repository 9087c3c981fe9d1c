"""Rare diseases: no case for a long time, and the first one after that."""

import pandas as pd

from recal.report.facts.places import Place
from recal.report.numbers import month, short_day
from recal.situation.subjects import Subject


def since(place: Place) -> str:
    """Say since when a place had no case, as in "since Sep 2024"."""
    if pd.notna(place["last_case_week"]):
        return f"since {month(place['last_case_week'])}"
    weeks = f"{place['quiet_weeks']:,} weeks of reports"
    return f"in {weeks}" if pd.isna(place["oldest_week"]) else f"since at least {month(place['oldest_week'])}"


def since_anywhere(places: list[Place]) -> str:
    """The same of places that are all quiet: from the last case in any of them."""
    with_cases = [place for place in places if pd.notna(place["last_case_week"])]
    if with_cases:
        return since(max(with_cases, key=lambda place: place["last_case_week"]))
    return since(max(places, key=lambda place: place["quiet_weeks"]))


def in_full(place: Place, subject: Subject) -> str:
    if place["is_quiet"]:
        return f"No {subject.things} {since(place)}."
    if pd.isna(place["first_case_week"]) or place["interrupted"]:
        return ""
    return f"{'It is the' if _is_latest(place) else 'The'} {first_case(place, subject)}."


def first_case(place: Place, subject: Subject) -> str:
    """It never says how many, so that it holds where small counts are hidden."""
    when = "" if _is_latest(place) else f" was that to {short_day(place['first_case_week'])}"
    return f"first week with {subject.things} {since(place)}{when}"


def _is_latest(place: Place) -> bool:
    return bool(place["first_case_week"] == place["latest_week"])
