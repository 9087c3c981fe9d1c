"""What is expected. The course and the peak are worded together, beside the direction, so that they cannot disagree."""

import math
from typing import NamedTuple

import pandas as pd

from recal.report.facts import places
from recal.report.facts.places import DECLINING, GROWING, UNCLEAR, Place
from recal.report.facts.round import Row
from recal.report.numbers import Units, chance, day, short_day
from recal.situation.trends import CLASSES
from recal.situation.waves import SECOND_WAVE_WITHIN

# A trend compares a week ahead with the latest, so it is worded as the future.
AS_FUTURE = dict(
    zip(CLASSES, ("very likely lower", "likely lower", "unclear", "likely higher", "very likely higher"), strict=True)
)
_LIKELY, _SURE = 0.75, 0.95
_WORTH_A_WORD = 0.2  # the chance of a second wave
_WEEK = pd.Timedelta(weeks=1)
_LAST_OF_PATHS = 19 * _WEEK  # after the latest


class Outlook(NamedTuple):
    course: str  # "Likely to peak by 9 Feb, then fall"
    peak: str = ""  # a few words to go beneath it


def outlook(place: Place) -> Outlook:
    if not place["has_forecast"]:
        return Outlook("No forecast is given")
    if place["shown_trend"] == places.TOO_SMALL:
        return Outlook("Too few to tell a course")
    if place["shown_trend"] not in CLASSES or place["target_end_date"] < place["reference_date"]:
        return Outlook("Cannot tell")
    if not _can_tell_peak(place):
        return Outlook(_course(place))
    if pd.isna(place["wave_start"]):
        is_calm = {place["shown_direction"], place["shown_trend"]}.isdisjoint(GROWING)
        is_low = place["activity"] not in ("high", "very high") and not place["reasons"]
        return Outlook(_course(place), "No wave under way" if is_calm and is_low else "")
    if place["chance_peaked"] <= 1 - _LIKELY:
        return _before_the_peak(place)
    return Outlook(_course(place), _after_the_peak(place) if place["chance_peaked"] >= _LIKELY else _either(place))


def _course(place: Place) -> str:
    """Follow the chances that the first and the last week forecast end up above the latest."""
    end, now, first = short_day(place["target_end_date"]), place["shown_direction"], place["first_trend"]
    if place["shown_trend"] == UNCLEAR:
        if first in GROWING or first in DECLINING:
            move = (
                ("rebound" if now in DECLINING else "rise") if first in GROWING else "dip" if now in GROWING else "fall"
            )
            return f"Likely to {move} at first; unclear by {end}"
        return f"Could be higher or lower by {end}"
    same, other = (GROWING, DECLINING) if place["shown_trend"] in GROWING else (DECLINING, GROWING)
    side, going, against = ("higher", "rising", "fall") if same is GROWING else ("lower", "falling", "rise")
    if first in other:
        return f"Likely to {against} at first, and be {side} by {end}"
    if now in other:
        return f"Likely to turn, and be {side} by {end}"
    keeps_on = now in same and first in same and place["ends_highest" if same is GROWING else "ends_lowest"]
    return f"Likely to keep {going} to {end}" if keeps_on else f"Likely to be {side} by {end}"


def _before_the_peak(place: Place) -> Outlook:
    """The highest week so far is likely to be passed."""
    today, end = place["reference_date"], place["target_end_date"]
    middle, last = place["peak_week"], place["peak_week_upper"]
    if last < today:  # in a week that is over, and not yet reported
        return Outlook(_course(place), "The peak was probably in a week that is not yet reported")
    if place["shown_direction"] in DECLINING or (place["shown_trend"] in DECLINING and middle > end):
        return Outlook(_course(place), f"A second wave is likely{_peak_weeks(place, ', peaking')}")
    if last <= end:
        return Outlook(f"Likely to peak by {short_day(last)}, then fall")
    latest = "much later" if _is_open_ended(place) else f"as late as {short_day(last)}"
    if middle < today:
        return Outlook(_course(place), f"The peak may have just passed, or be {latest}")
    if place["falls_after_top"] and abs(middle - place["top_week"]) <= _WEEK and place["shown_trend"] not in GROWING:
        how_sure = "Expected to" if place["shown_trend"] in DECLINING else "May"
        course = f"{how_sure} peak around {short_day(place['top_week'])}, then fall"
        return Outlook(course, f"The peak could be {latest}")
    return Outlook(_course(place), f"Peak still to come{_peak_weeks(place, ', likely')}")


def _either(place: Place) -> str:
    """The highest week so far may be passed, or not."""
    highest, again = short_day(place["highest_week"]), chance(1 - place["chance_peaked"])
    if place["shown_direction"] in DECLINING:
        return f"Highest in the week to {highest}; a second wave may pass that (chance {again})"
    if place["highest_week"] == place["latest_week"]:
        doubt = "May be at its peak" if place["chance_peaked"] >= 0.5 else "May not have peaked yet"
        return f"{doubt}; the chance of a higher week is {again}"
    return f"Highest in the week to {highest}; the chance of passing that is {again}"


def _after_the_peak(place: Place) -> str:
    highest = short_day(place["highest_week"])
    if place["highest_week"] == place["latest_week"]:
        may_go_on = place["shown_direction"] in GROWING and place["first_trend"] not in DECLINING
        is_contested = may_go_on or place["shown_trend"] in GROWING or place["first_trend"] in GROWING
        return "" if is_contested else f"The week to {highest} was probably the peak"
    if place["shown_direction"] in GROWING or place["shown_trend"] in GROWING:
        return f"Likely to stay below the peak of the week to {highest}"
    return f"{'Peaked' if place['chance_peaked'] > _SURE else 'Probably peaked'} in the week to {highest}"


def _peak_weeks(place: Place, lead: str) -> str:
    """Return the likely weeks of a peak that is still to come, after ``lead``; or nothing, if it could be any."""
    first, last = place["peak_week_lower"], place["peak_week_upper"]
    has_start = place["reference_date"] <= first < last  # a week that is over is never named
    if _is_open_ended(place):
        return f"{lead} {short_day(first)} or later" if has_start else ""
    return f"{lead} between {short_day(first)} and {short_day(last)}" if has_start else f"{lead} by {short_day(last)}"


def _is_open_ended(place: Place) -> bool:
    return bool(place["peak_week_upper"] - place["latest_week"] >= _LAST_OF_PATHS)


def _can_tell_peak(place: Place) -> bool:
    """A wave cannot be said to have turned at a report in doubt, or at weeks incomplete by an unknown share."""
    is_near = pd.notna(place["guessed_from"]) and place["highest_week"] >= place["guessed_from"] - 2 * _WEEK
    may_have_just_turned = is_near and place["chance_peaked"] > 1 - _LIKELY
    return place["has_paths"] and not place["sudden_fall"] and not may_have_just_turned


def more_of_the_peak(place: Place, units: Units) -> str:
    """Give its height, and the chance of a second wave."""
    if place["shown_trend"] not in CLASSES or not _can_tell_peak(place) or pd.isna(place["wave_start"]):
        return ""
    said = []
    if pd.notna(place["highest"]) and place["chance_peaked"] >= _LIKELY:
        about = "" if units.is_suppressed(place["highest"]) else "about "
        height, odds = about + units.from_reports(place["highest"]), chance(place["chance_peaked"])
        said.append(f"The highest week so far had {height}; the chance that none passes it is {odds}.")
    elif pd.notna(place["highest"]):
        height = units.between(place["peak_height_lower_80"], place["peak_height_upper_80"], of_reports=True)
        said.append(f"The peak's height is likely {height}.")
    if place["chance_of_second_wave"] >= _WORTH_A_WORD:
        odds = chance(place["chance_of_second_wave"])
        said.append(f"The chance of rising by half again within {SECOND_WAVE_WITHIN} weeks is {odds}.")
    return " ".join(said)


def next_weeks(place: Place, units: Units) -> str:
    """Return the likely range of the next four weeks. Shares are averaged, not added."""
    if not place["has_paths"] or not place["has_forecast"] or place["interrupted"]:
        return ""
    weeks, what = (1, "in total") if units.unit == "count" else (4, "on average")
    likely = units.between(place["total_lower_80"] / weeks, place["total_upper_80"] / weeks)
    return f"{likely} {what} over the four weeks to {short_day(place['first_week'] + 3 * _WEEK)}"


def likely_range(place: Place, row: Row, units: Units) -> str:
    """Give the range of one week's forecast."""
    if not place["has_forecast"]:
        return ""
    week = f"in the week ending {day(row['target_end_date'])}"
    if place["interrupted"]:
        week += ", going by the weeks before the interruption"
    if width := next((width for width in (80, 95, 50) if not math.isnan(row[f"lower_{width}"])), None):
        likely = units.between(row[f"lower_{width}"], row[f"upper_{width}"])
        return f"Likely {likely} {week}{'' if width == 80 else f' ({width}% interval)'}."
    return f"There is no range {week}." if math.isnan(row["median"]) else f"About {units.show(row['median'])} {week}."


def size_of_change(place: Place) -> str:
    """Name FluSight's likeliest class, unless it would seem to go against the course."""
    if pd.isna(place["change"]) or place["shown_trend"] not in CLASSES or pd.notna(place["guessed_from"]):
        return ""
    size = "little change" if place["change"] == "stable" else place["change"].replace("_", " ")
    if place["shown_trend"] in {"increase": DECLINING, "decrease": GROWING}.get(size.split()[-1], GROWING + DECLINING):
        return ""
    article = "" if place["change"] == "stable" else "an " if size[0] == "i" else "a "
    week = short_day(place["change_week"])
    return f"The likeliest size of change by {week} is {article}{size} ({chance(place['change_chance'])})."
