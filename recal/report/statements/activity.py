"""Where a place's classes of activity come from."""

import pandas as pd

from recal.report.facts.places import Place
from recal.report.numbers import day
from recal.report.statements import ages
from recal.situation.activity import LEAST_WEEKS, PERCENTILES
from recal.situation.subjects import Subject
from recal.text import listed


def cut_points(place: Place) -> str:
    """Name the rule that really set them. It follows the word "Activity", or a target's name."""
    source, years = place["cut_points_from"], list(map(str, place["years_left_out"]))
    without = f", leaving out {listed(years)}" if years else ""
    if pd.isna(source):
        return f"is not rated, as there are under {LEAST_WEEKS} weeks of reports{without}."
    if source.startswith("CDC"):
        return f"follows the CDC's cut-points of {day(pd.Timestamp(source.removeprefix('CDC, ')))}."
    if source == "settings":
        return "follows cut-points that were set for this report."
    compared = f"compares the place with {place['past_weeks']} of its own latest weeks{without}"
    if place["cuts_were_raised"]:
        return (
            f"{compared}. Their percentiles are too low or too close to tell classes apart, so the cut-points were "
            "raised until each is beyond chance from the one before."
        )
    return f"{compared}: low to very high are above {listed([f'{each}%' for each in PERCENTILES])} of them."


def notes(named: list[tuple[Subject, Place]]) -> list[str]:
    """Say each rule once, with the targets that it holds for unless that is all of them."""
    by_rule: dict[str, list[Subject]] = {}
    for subject, place in named:
        by_rule.setdefault(cut_points(place), []).append(subject)
    if len(by_rule) == 1:
        return [f"Activity {rule}" for rule in by_rule]
    return [f"{listed(ages.names(subjects))}: activity {rule}" for rule, subjects in by_rule.items()]
