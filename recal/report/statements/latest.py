"""The latest week: what was reported, what that will come to, and how it stands against the place's past."""

import math

import pandas as pd

from recal.report.facts.places import Place
from recal.report.facts.round import RoundFacts
from recal.report.numbers import Units, day, month, percent, short_day

_YEAR = pd.Timedelta(weeks=52)
_WORTH_A_WORD = 5  # counts, or the like


def value(place: Place, units: Units) -> str:
    if place["is_at_least"]:
        return "A hidden number" if math.isnan(place["latest"]) else f"At least {math.floor(place['latest']):,}"
    return f"Fewer than {units.hide_below}" if units.is_hidden(place["latest"]) else units.as_reported(place["latest"])


def in_brief(place: Place, units: Units) -> str:
    if pd.isna(place["latest_week"]):
        return ""
    text = f"{value(place, units)} in the week to {short_day(place['latest_week'])}"
    if settled := settling(place, units):
        return f"{text} so far; likely about {settled}"
    return f"{text} so far" if place["is_at_least"] and place["weeks_filling"] else text


def in_full(place: Place, units: Units) -> str:
    if pd.isna(place["latest_week"]):
        return "Nothing has been reported."
    if math.isnan(place["latest"]):
        return f"The number for the week ending {day(place['latest_week'])} is hidden."
    text = f"{value(place, units)} reported for the week ending {day(place['latest_week'])}"
    if settled := settling(place, units):
        text += f", likely to settle near {settled}"
        # A round that an earlier release issued has an estimate of its own, which the range may not hold.
        is_within = place["latest_lower"] <= place["latest_expected"] <= place["latest_upper"]
        if is_within and " to " in (
            likely := units.between(place["latest_lower"], place["latest_upper"], of_reports=True)
        ):
            text += f" ({likely})"
    elif place["is_at_least"] and place["weeks_filling"]:
        text += ", which is still filling in"
    elif pd.notna(place["week_before"]):
        text += f", after {units.as_reported(place['week_before'])} the week before"
    if place["interrupted"] and place["latest_upper"] > 2 * place["latest"]:
        text += f". If it is put right, it is likely to come to at most {units.from_reports(place['latest_upper'])}"
    return f"{text}."


def settling(place: Place, units: Units) -> str | None:
    """Return the latest week's nowcast, if it is worth a word beside the report."""
    reported, expected = place["latest"], place["latest_expected"]
    moves = abs(expected - reported) > 0.02 * reported and units.show(expected) != units.show(reported)
    moves = moves and not units.is_suppressed(expected)
    return units.show(expected) if moves and place["is_sound"] else None


def highest_since(place: Place, units: Units) -> str:
    """Say so if the week is the highest in over a year, as in "highest since May 2023"."""
    week, as_high, oldest = place["latest_week"], place["as_high_week"], place["oldest_week"]
    if not _is_worth_comparing(place, units):
        return ""
    if pd.isna(as_high):
        return f"highest since at least {month(oldest)}" if week - oldest > _YEAR else ""
    return f"highest since {month(as_high)}" if week - as_high > _YEAR else ""


def against_the_past(place: Place, units: Units) -> str:
    """Say that in full, and whether it is far above earlier years' at this time."""
    said = []
    if highest := highest_since(place, units):
        ago = "" if pd.isna(place["as_high_week"]) else f", {_span(place['latest_week'] - place['as_high_week'])} ago"
        said.append(f"That is the {highest}{ago}.")
    is_far_above = place["latest"] > place["season_limit"] or "high for the time of year" in place["reasons"]
    if is_far_above and _is_worth_comparing(place, units):
        said.append(f"At this time of year, {earlier_years(place, units)}.")
    return " ".join(said)


def _is_worth_comparing(place: Place, units: Units) -> bool:
    is_exact = not place["is_at_least"] and not units.is_suppressed(place["latest"])
    return bool(place["is_sound"] and is_exact and place["latest"] >= _WORTH_A_WORD * units.step)


def earlier_years(place: Place, units: Units) -> str:
    usual, years = place["season_usual"], f"{place['season_years']} earlier years"
    if units.is_hidden(usual) or units.is_suppressed(usual):
        return f"{years} seldom reached {units.hide_below or units.suppressed_below}"
    return f"{years} seldom passed {units.show(usual)}" if usual else f"{years} had next to none"


def _span(time: pd.Timedelta) -> str:
    halves = round(time.days / 365.25 * 2)
    return "about a year" if halves == 2 else f"about {halves // 2}{'½' * (halves % 2)} years"


def late_reports(facts: RoundFacts) -> str | None:
    """Say how the nowcasts of the newest week have done, or that there are none."""
    subject, row = facts.subject.name, facts.newest_weeks_record
    if facts.nowcasts.empty:
        unknown = "The newest weeks are taken as complete. If they are still filling in, a fall may not be real."
        is_final = not any(place["weeks_filling"] > 0 for place in facts.places.values())
        return unknown if is_final and not facts.about["has_vintages"] else None
    if facts.subject.ages:  # each group's record is on its round's page
        return None
    if row is None:
        return f"{subject}: no estimate of what a report will come to can be judged yet."
    return (
        f"{subject}: over all places, first reports have been off by {percent(row['report_error'])}, and estimates "
        f"of what they would come to by {percent(row['nowcast_error'])}. Their likely ranges held "
        f"{percent(row['coverage_80'])} of {row['nowcasts']:,} times."
    )
