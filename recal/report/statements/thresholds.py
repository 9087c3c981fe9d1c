"""Will the analyst's threshold be passed, or cleared?"""

from collections import defaultdict

from recal.report.facts.round import RoundFacts, Row
from recal.report.facts.thresholds import Line
from recal.report.numbers import Units, chance, day, short_day


def about_line(line: Line, units: Units) -> str:
    name, paths = f"{line.name} ({units.exact(line.value)})", line.paths
    if line.is_hidden:
        shown = f"{name} has not been passed by the counts that are shown."
        if likely := line.first_likely:
            return f"{shown} It is likely to be in the week ending {day(likely.week)}: the chance is {likely.text}."
        week = day(line.likeliest.week)
        return f"{shown} The chance of being above it is highest in the week ending {week}, at {line.likeliest.text}."
    if line.is_in_doubt:
        week = day(line.likeliest.week)
        return (
            f"{name} may have been passed: the latest count is given only as <{units.suppressed_below}. The chance of "
            f"being above it is highest in the week ending {week}, at {line.likeliest.text}."
        )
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


def likely_lines(facts: RoundFacts) -> list[tuple[str, str, Line]]:
    """Return each threshold that is likely to be passed, with its location's code and name."""
    named = ((code, row["location_name"]) for code, row in facts.places.items())
    return [(code, name, line) for code, name in named for line in facts.lines.get(code, []) if line.is_likely]


def likely_places(facts: RoundFacts) -> dict[str, list[str]]:
    """Return the places that are likely to pass each threshold, by its name."""
    places = defaultdict(list)
    for _, name, line in likely_lines(facts):
        places[line.name].append(name)
    return dict(places)
