"""How last week's forecast turned out, and how the forecast has moved since."""

import pandas as pd

from recal.report.facts.places import TOO_SMALL, Place
from recal.report.facts.round import Row
from recal.report.numbers import Units, day
from recal.report.statements.outlook import AS_FUTURE


def turned_out(checked: Row | None, place: Place, units: Units) -> str:
    """Hold the last forecast of the latest week against what has been reported."""
    if checked is None or checked["median"] is None or pd.isna(place["latest_week"]):
        return "There was no forecast of the latest week to check."
    text = f"The forecast for the week ending {day(checked['target_end_date'])} was {units.about(checked['median'])}"
    reported = f"{units.as_reported(place['latest'])} has been reported{' so far' if place['weeks_filling'] else ''}"
    if place["is_at_least"] or units.is_hidden(place["latest"]):
        return f"{text}."
    if not place["is_outcome"]:
        return f"{text}. That week's report is not complete enough to judge it by."
    if checked["lower"] is None or checked["upper"] is None or units.is_suppressed(place["latest"]):
        return f"{text}, and {reported}."
    side = (
        "below" if place["latest"] < checked["lower"] else "above" if place["latest"] > checked["upper"] else "inside"
    )
    return (
        f"{text}; {reported}, {side} its 95% interval of {units.show(checked['lower'])} to "
        f"{units.show(checked['upper'])}."
    )


def changed(before: Row | None, after: Row | None, place: Place, units: Units) -> str:
    """Say how the forecast of one week, and its trend, have moved since the round before."""
    if before is None or after is None or before["median"] is None or after["median"] is None:
        return "There is no recent round to compare with."
    if pd.notna(place["guessed_from"]):
        return "Earlier rounds cannot be compared with this one until it is known how complete the newest weeks are."
    old, new = units.show(before["median"]), units.show(after["median"])
    move = (
        f"stayed at {units.about(after['median'])}"
        if old == new
        else f"went {'up' if after['median'] > before['median'] else 'down'} from {old} to {new}"
    )
    text = (
        f"Since the round of {day(before['reference_date'])}, the forecast for the week ending "
        f"{day(after['target_end_date'])} {move}"
    )
    was, now = (TOO_SMALL if each["too_small"] else AS_FUTURE.get(each["trend"]) for each in (before, after))
    return f"{text}, and its outlook went from “{was}” to “{now}”." if was and now and was != now else f"{text}."
