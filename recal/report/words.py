"""The outlook in an analyst's words: is it rising, will it pass a threshold, and what has changed."""

import math
from collections import Counter
from typing import Any

import pandas as pd

from recal.methods.trends import CLASSES
from recal.report.numbers import Units, chance, day
from recal.report.outlook import NO_TREND, TOO_SMALL, Outlook
from recal.report.thresholds import Line
from recal.text import counted, listed

Row = dict[str, Any]  # of `Outlook.forecasts`
TRENDS = {  # each with its style and a sign that needs no colour
    CLASSES[4]: ("up-far", "▲▲"),
    CLASSES[3]: ("up", "▲"),
    CLASSES[2]: ("steady", "◆"),
    CLASSES[1]: ("down", "▼"),
    CLASSES[0]: ("down-far", "▼▼"),
    TOO_SMALL: ("unknown", "few"),
    NO_TREND: ("unknown", "?"),
}


def two_sentences(row: Row, units: Units) -> list[str]:
    """Say where one forecast is heading, and how far."""
    week = day(row["target_end_date"])
    latest = "" if math.isnan(row["latest"]) else _latest(row, units)
    if row["shown_trend"] == NO_TREND:
        trend = (
            f"No trend can be given: the last report was {latest}."
            if latest
            else "No trend can be given: there is no recent report."
        )
    elif row["shown_trend"] == TOO_SMALL:
        trend = f"The numbers are too small to tell a trend: {latest}."
    else:
        odds = (
            f"the chance that the week ending {week} will be above the latest week is {chance(row['chance_of_rise'])}"
        )
        trend = f"{row['trend'].capitalize()}: {odds}."
    if math.isnan(row["median"]):
        size = f"The forecast for the week ending {week} has no median"
    else:
        size = (
            f"Expect about {units.show(row['median'])} "
            f"{'that week' if row['shown_trend'] in CLASSES else f'in the week ending {week}'}"
        )
    if width := next((width for width in (95, 80, 50) if not math.isnan(row[f"lower_{width}"])), None):
        size += f" ({width}% interval {units.show(row[f'lower_{width}'])} to {units.show(row[f'upper_{width}'])})"
    return [trend, f"{size}, against {latest}." if row["shown_trend"] in CLASSES else f"{size}."]


def _latest(row: Row, units: Units) -> str:
    text = f"{units.show(row['latest'])} reported for the week ending {day(row['latest_week'])}"
    moves = abs(row["latest_expected"] - row["latest"]) > 0.02 * row["latest"] and not row["too_small"]
    if moves and units.show(row["latest_expected"]) != units.show(row["latest"]) and row["shown_trend"] != NO_TREND:
        text += f", which is likely to settle near {units.show(row['latest_expected'])}"
    return text


def trend_counts(outlook: Outlook) -> dict[str, int]:
    counts = Counter(outlook.furthest["shown_trend"][outlook.furthest["is_part"]])
    return {trend: counts[trend] for trend in TRENDS if counts[trend]}


def across_locations(outlook: Outlook) -> str | None:
    counts, rows = trend_counts(outlook), outlook.furthest[outlook.furthest["is_part"]]
    if len(rows) < 2:
        return None
    unknown = len(rows) - sum(counts.get(trend, 0) for trend in CLASSES)
    if unknown == len(rows):
        return f"No trend can be told for any of the {len(rows)} locations."
    up, down = (sum(counts.get(trend, 0) for trend in pair) for pair in (CLASSES[3:], CLASSES[:2]))
    text = (
        f"Of {len(rows)} locations, {up or 'none'} {'is' if up < 2 else 'are'} growing or likely growing, and "
        f"{down or 'none'} declining or likely declining."
    )
    if unknown:
        text += f" For {unknown}, no trend can be told."
    rising = rows[rows["shown_trend"].isin(CLASSES[3:])].nlargest(3, "chance_of_rise")
    return f"{text} Likeliest to rise: {listed(list(rising['location_name']))}." if len(rising) else text


def about_line(line: Line, units: Units) -> str:
    name = f"{line.name} ({units.exact(line.value)})"
    if likely := line.first_likely:
        return f"{name} is likely to be passed in the week ending {day(likely.week)}: the chance is {likely.text}."
    return (
        f"{name} is not likely to be passed: the chance is highest in the week ending {day(line.likeliest.week)}, "
        f"at {line.likeliest.text}."
    )


def likely_lines(outlook: Outlook) -> list[tuple[str, str, Line]]:
    """Return each threshold that is likely to be passed, with its location's code and name."""
    named = ((code, rows[0]["location_name"]) for code, rows in outlook.rows_of.items())
    return [(code, name, line) for code, name in named for line in outlook.lines.get(code, []) if line.first_likely]


def turned_out(checked: Row | None, row: Row, units: Units) -> str:
    """Hold the last forecast of the latest week against what has been reported."""
    if checked is None or checked["median"] is None or math.isnan(row["latest"]):
        return "There was no forecast of the latest week to check."
    text = (
        f"The forecast for the week ending {day(checked['target_end_date'])} was about {units.show(checked['median'])}"
    )
    reported = f"{units.show(row['latest'])} has been reported{' so far' if row['weeks_filling'] else ''}"
    if checked["lower"] is None or checked["upper"] is None:
        return f"{text}, and {reported}."
    side = "below" if row["latest"] < checked["lower"] else "above" if row["latest"] > checked["upper"] else "inside"
    return (
        f"{text}; {reported}, {side} its 95% interval of {units.show(checked['lower'])} to "
        f"{units.show(checked['upper'])}."
    )


def changed(before: Row | None, after: Row | None, units: Units) -> str:
    """Say how the forecast of one week, and its trend, have moved since the round before."""
    if before is None or after is None or before["median"] is None or after["median"] is None:
        return "There is no recent round to compare with."
    old, new = units.show(before["median"]), units.show(after["median"])
    move = (
        f"stayed at about {new}"
        if old == new
        else f"went {'up' if after['median'] > before['median'] else 'down'} from {old} to {new}"
    )
    text = (
        f"Since the round of {day(before['reference_date'])}, the forecast for the week ending "
        f"{day(after['target_end_date'])} {move}"
    )
    trends = [TOO_SMALL if each["too_small"] else each["trend"] or NO_TREND for each in (before, after)]
    return f"{text}." if trends[0] == trends[1] else f"{text}, and its trend went from “{trends[0]}” to “{trends[1]}”."


def standing(outlook: Outlook) -> str | None:
    """Say so if the round is not the present."""
    round_date = day(outlook.edition.reference_date)
    if outlook.paused:
        return (
            f"Paused: the hub is between seasons, and its last round was {day(outlook.paused)}. This is not a "
            "current forecast."
        )
    if outlook.stale_for:
        return (
            f"Stale feed: on {day(outlook.today)} the round of {round_date}, then {outlook.stale_for} days old, "
            "was still the newest."
        )
    return None


def doubts(outlook: Outlook, location: str | None = None) -> list[str]:
    """Say what is doubtful about the round's inputs: all of it, or what concerns one location."""
    if outlook.doubts.empty:
        return []
    findings, left_out = outlook.doubts[outlook.doubts["path"].isna()], outlook.doubts.dropna(subset="path")
    said = [
        f"Check the data. {message}"
        for message, concerned in zip(findings["message"], findings["locations"], strict=True)
        if location is None or not len(concerned) or location in concerned
    ]
    if len(left_out):
        first = left_out.iloc[0]
        more = f' The view "left_out" has this and {len(left_out) - 1} more.' if len(left_out) > 1 else ""
        what = "the whole" if pd.isna(first["row_count"]) else counted(int(first["row_count"]), "row")
        said.append(f"Left out of this round's inputs: {what} of {first['path']}, because {first['message']}.{more}")
    return said
