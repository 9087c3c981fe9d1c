"""The outlook in an analyst's words: is it rising, will it pass a threshold, and what has changed."""

import math
from collections import defaultdict
from typing import Any

import pandas as pd

from recal.report import charts, headlines
from recal.report.headlines import INCOMPLETE, INTERRUPTED, NO_TREND, TOO_SMALL
from recal.report.numbers import Units, chance, day, percent, short_day
from recal.report.outlook import Outlook
from recal.report.thresholds import Line
from recal.rounds.projecting import REASONS
from recal.situation.activity import PERCENTILES
from recal.situation.trends import CLASSES
from recal.text import listed

Row = dict[str, Any]  # of `Outlook.forecasts`
TRENDS = {  # each with its style and a sign that needs no colour
    CLASSES[4]: ("up-far", "▲▲"),
    CLASSES[3]: ("up", "▲"),
    CLASSES[2]: ("steady", "◆"),
    CLASSES[1]: ("down", "▼"),
    CLASSES[0]: ("down-far", "▼▼"),
    TOO_SMALL: ("unknown", "few"),
    NO_TREND: ("unknown", "?"),
    INTERRUPTED: ("unknown", "?"),
    INCOMPLETE: ("unknown", "?"),
}
# What a reader needs to know of each kind of finding. Its remedy is for whoever runs recal, in the run's summary.
_FOR_READERS = {
    "location": "{place} reports no {measure}, so this forecast cannot be checked.",
    "scale": "The reports and the forecast may not be in the same unit. Treat these figures with caution.",
    "step": "The reports once jumped in size, as if their unit had changed. Compare them across it with caution.",
    "unit": "The unit of these figures is in doubt, and the ranges may be too wide.",
    "weeks": "No forecast week has been reported, so these forecasts have not been checked.",
    "partial week": "The newest weeks look incomplete, and are estimated from those before. Treat them with caution.",
    "interrupted": "Reporting in {place} looks interrupted, so recent weeks may not show the real course.",
    "members": "The hub's other models could not be used in this round.",
    "left out": "Some of this round's data could not be read, and were left out.",
}


def card(outlook: Outlook, code: str, curves: charts.Curves) -> dict[str, Any]:
    """Return all that a page says of one target in one place."""
    place, units = outlook.situations[code], outlook.units
    reported = not math.isnan(place["latest"])
    return {
        "edition": outlook.edition,
        "about": outlook.about,
        "subject": outlook.subject,
        "measure": outlook.subject.name.removeprefix(outlook.subject.disease).strip(),
        "units": units,
        "own_label": outlook.own_label,
        "standing": standing(outlook),
        "paused": outlook.standing.paused,
        "provisional": outlook.standing.open_until is not None,
        "notices": notices(outlook),
        "fresh_until": outlook.fresh_until,
        "place": place,
        "doubts": doubts(outlook, code),
        "said": two_sentences(outlook.rows_of[code][-1], units),
        "now": f"{_latest(place, units)}." if reported else "Nothing has been reported.",
        "settling": _settling(place, units),
        "cut_points": _cut_points(place),
        "late_reports": _late_reports(outlook),
        "size_of_change": headlines.size_of_change(place),
        "peak_in_brief": headlines.peak_in_brief(place),
        "peak": headlines.peak(place, units),
        "next_weeks": headlines.next_weeks(place, units),
        "lines": [(line.is_likely, about_line(line, units)) for line in outlook.lines.get(code, [])],
        "chart": charts.outlook_chart(outlook, code, curves),
    }


def two_sentences(row: Row, units: Units) -> list[str]:
    """Say where one forecast is heading, and its likely range."""
    if row["shown_trend"] == INTERRUPTED:
        trend = "No trend can be given while reporting is interrupted."
    elif row["shown_trend"] == INCOMPLETE:
        trend = "No trend can be given until more of the newest weeks is in."
    elif row["shown_trend"] == NO_TREND:
        trend = "No trend can be given: there is no recent report."
    elif row["shown_trend"] == TOO_SMALL:
        trend = "The numbers are too small to tell a trend."
    else:
        odds = f"the chance of a rise by {short_day(row['target_end_date'])} is {chance(row['chance_of_rise'])}"
        trend = f"{row['trend'].capitalize()}: {odds}."
    week = f"in the week ending {day(row['target_end_date'])}"
    if width := next((width for width in (80, 95, 50) if not math.isnan(row[f"lower_{width}"])), None):
        likely = units.between(row[f"lower_{width}"], row[f"upper_{width}"])
        return [trend, f"Likely {likely} {week}{'' if width == 80 else f' ({width}% interval)'}."]
    return [
        trend,
        f"There is no range {week}." if math.isnan(row["median"]) else f"About {units.show(row['median'])} {week}.",
    ]


def _cut_points(place: Row) -> str:
    """Say where a place's classes of activity come from."""
    source = place["cut_points_from"]
    if pd.isna(source):
        return "Activity is not rated where there are under two years of reports."
    if source.startswith("CDC"):
        return f"Activity follows the CDC's cut-points of {day(pd.Timestamp(source.removeprefix('CDC, ')))}."
    if source == "settings":
        return "Activity follows cut-points that were set for this report."
    shares = listed([f"{each}%" for each in PERCENTILES])
    return f"Activity compares a place with its own last five years: low to very high are above {shares} of its weeks."


def _latest(row: Row, units: Units) -> str:
    text = f"{units.show(row['latest'])} reported for the week ending {day(row['latest_week'])}"
    if settling := _settling(row, units):
        text += f", likely to settle near {settling}"
        # A round that an earlier release issued has an estimate of its own, which the range may not hold.
        is_within = row["latest_lower"] <= row["latest_expected"] <= row["latest_upper"]
        if is_within and " to " in (likely := units.between(row["latest_lower"], row["latest_upper"])):
            text += f" ({likely})"
    elif row["interrupted"] and row["latest_upper"] > 2 * row["latest"]:
        text += f". If it is put right, it may come to as much as {units.show(row['latest_upper'])}"
    return text


def _settling(row: Row, units: Units) -> str | None:
    """Return the latest week's nowcast, if it is worth a word beside the report."""
    moves = abs(row["latest_expected"] - row["latest"]) > 0.02 * row["latest"]
    is_shown = moves and not row["interrupted"] and units.show(row["latest_expected"]) != units.show(row["latest"])
    return units.show(row["latest_expected"]) if is_shown and row["shown_trend"] != NO_TREND else None


def _late_reports(outlook: Outlook) -> str | None:
    """Say how the nowcasts of the newest week have done, or that there are none."""
    subject, row = outlook.units.subject, outlook.newest_weeks_record
    if outlook.nowcasts.empty:
        unknown = "The newest weeks are taken as complete. If they are still filling in, a fall may not be real."
        return None if outlook.about["has_vintages"] else unknown
    if row is None:
        return f"{subject}: no estimate of what a report will come to can be judged yet."
    return (
        f"{subject}: over all places, first reports have been off by {percent(row['report_error'])}, and estimates "
        f"of what they would come to by {percent(row['nowcast_error'])}. Their likely ranges held "
        f"{percent(row['coverage_80'])} of {row['nowcasts']:,} times."
    )


def trend_counts(outlook: Outlook) -> dict[str, int]:
    counts = headlines.trend_counts(outlook.situations.values())
    return {trend: counts[trend] for trend in TRENDS if counts[trend]}


def across_locations(outlook: Outlook) -> str | None:
    counts, rows = trend_counts(outlook), [row for row in outlook.situations.values() if row["is_part"]]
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
    rising = sorted((row for row in rows if row["shown_trend"] in CLASSES[3:]), key=lambda row: -row["chance_of_rise"])
    return f"{text} Likeliest to rise: {listed([row['location_name'] for row in rising[:3]])}." if rising else text


def about_line(line: Line, units: Units) -> str:
    name, paths = f"{line.name} ({units.exact(line.value)})", line.paths
    if paths and paths["is_above"]:
        return f"{name} has been passed. {_clearing(paths)}"
    any_week = ""
    if paths:
        any_week = f" The chance in any week to {short_day(paths['last_week'])} is {chance(paths['chance_any_week'])}."
    if likely := line.first_likely:
        week = day(likely.week)
        return f"{name} is likely to be passed in the week ending {week}: the chance is {likely.text}.{any_week}"
    if paths:
        return f"{name} is {'' if line.is_likely else 'not '}likely to be passed.{any_week}"
    return (
        f"{name} is not likely to be passed: the chance is highest in the week ending {day(line.likeliest.week)}, "
        f"at {line.likeliest.text}."
    )


def _clearing(paths: Row) -> str:
    first, middle, last = (paths[f"cleared_week{side}"] for side in ("_lower", "", "_upper"))
    last_week = short_day(paths["last_week"])
    again = f"The chance of being above it in any week to {last_week} is {chance(paths['chance_any_week'])}."
    if middle is None:
        return f"{again} Two weeks running below it are not likely within 20 weeks."
    span = f"{short_day(first)} to {short_day(last)}" if last else f"{short_day(first)} at the earliest"
    return f"{again} Expect two weeks running below it by about {day(middle)} (likely {span})."


def likely_lines(outlook: Outlook) -> list[tuple[str, str, Line]]:
    """Return each threshold that is likely to be passed, with its location's code and name."""
    named = ((code, row["location_name"]) for code, row in outlook.situations.items())
    return [(code, name, line) for code, name in named for line in outlook.lines.get(code, []) if line.is_likely]


def alerts(outlook: Outlook) -> dict[str, list[str]]:
    """Return the places that are likely to pass each threshold, by its name."""
    places = defaultdict(list)
    for _, name, line in likely_lines(outlook):
        places[line.name].append(name)
    return dict(places)


def absence(outlook: Outlook, reason: str | None) -> str:
    why = ": it was withdrawn" if reason == "withdrawn" else f": {REASONS[reason]}" if reason else ""
    return f"{outlook.units.subject}: no forecast in the round of {day(outlook.edition.reference_date)}{why}."


def turned_out(checked: Row | None, row: Row, units: Units) -> str:
    """Hold the last forecast of the latest week against what has been reported."""
    if checked is None or checked["median"] is None or math.isnan(row["latest"]):
        return "There was no forecast of the latest week to check."
    text = (
        f"The forecast for the week ending {day(checked['target_end_date'])} was about {units.show(checked['median'])}"
    )
    reported = f"{units.show(row['latest'])} has been reported{' so far' if row['weeks_filling'] else ''}"
    if not row["is_outcome"]:
        return f"{text}. That week's report is not complete enough to judge it by."
    if checked["lower"] is None or checked["upper"] is None:
        return f"{text}, and {reported}."
    side = "below" if row["latest"] < checked["lower"] else "above" if row["latest"] > checked["upper"] else "inside"
    return (
        f"{text}; {reported}, {side} its 95% interval of {units.show(checked['lower'])} to "
        f"{units.show(checked['upper'])}."
    )


def changed(before: Row | None, after: Row | None, place: Row, units: Units) -> str:
    """Say how the forecast of one week, and its trend, have moved since the round before."""
    if before is None or after is None or before["median"] is None or after["median"] is None:
        return "There is no recent round to compare with."
    if pd.notna(place["guessed_from"]):
        return "Earlier rounds cannot be compared with this one until it is known how complete the newest weeks are."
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
    was, now = (TOO_SMALL if each["too_small"] else each["trend"] for each in (before, after))
    return f"{text}, and its trend went from “{was}” to “{now}”." if was and now and was != now else f"{text}."


def standing(outlook: Outlook) -> str | None:
    """Say so if the round is not the present."""
    reference_date, (paused, stale_on, *_) = outlook.edition.reference_date, outlook.standing
    if paused:
        return (
            f"Paused: the hub is between seasons, and its last round was {day(paused)}. This is not a current forecast."
        )
    if stale_on:
        return (
            f"Stale feed: on {day(stale_on)} the round of {day(reference_date)}, then "
            f"{(stale_on - reference_date).days} days old, was still the newest."
        )
    return None


def notices(outlook: Outlook) -> list[str]:
    """Return what a reader must know of a round, wherever it is shown."""
    own = f"This is {outlook.own_label}." if outlook.own_label and outlook.about["layout"] != "counts" else None
    said = list(filter(None, [own, standing(outlook)]))
    if closes := outlook.standing.open_until:
        said.append(f"Provisional: the hub takes forecasts for this round until {day(closes)}, so it may still change.")
    for round_date, when, reason in outlook.reissues.itertuples(index=False):
        if round_date.date() == outlook.edition.reference_date:
            said.append(f"Reissued on {day(when)} at {when:%H:%M} UTC, because {reason}.")
        else:
            said.append(f"The round of {day(round_date)} was withdrawn on {day(when)}, so this is the one before.")
    return said


def doubts(outlook: Outlook, location: str | None = None) -> list[str]:
    """Say what is doubtful about the round's inputs everywhere, and in one ``location``."""
    said = []
    for kind, concerned in zip(outlook.doubts["kind"], outlook.doubts["locations"], strict=True):
        if kind in _FOR_READERS and (not len(concerned) or location in concerned):
            place = outlook.situations[location]["location_name"] if location else "some places"
            said.append(
                _FOR_READERS[kind].format(place=place, measure=outlook.subject.measure or outlook.subject.name.lower())
            )
    return list(dict.fromkeys(said))
