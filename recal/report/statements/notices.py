"""What a reader must know before trusting a page: that it is old, provisional or simulated, or in doubt."""

from recal.report.facts.places import Place
from recal.report.facts.round import RoundFacts
from recal.report.numbers import Units, day
from recal.rounds.projecting import REASONS
from recal.text import some

# What a reader needs to know of each kind of finding. Its remedy is for whoever runs recal, in the run's summary.
_FOR_READERS = {
    "location": "{place} reports no {measure}, so this forecast cannot be checked.",
    "scale": "The reports and the forecast may not be in the same unit. Treat these figures with caution.",
    "step": "The reports once jumped in size, as if their unit had changed. Compare them across it with caution.",
    "unit": "The unit of these figures is in doubt, and the ranges may be too wide.",
    "weeks": "No forecast week has been reported, so these forecasts have not been checked.",
    "partial week": "The newest weeks look incomplete, and are estimated from those before. Treat them with caution.",
    "interrupted": "Reporting in {place} looks interrupted, so recent weeks may not show the real course.",
    "late cases": "Each week has only the cases that were reported in time for it, so there may have been many more.",
    "Mondays": "If the source's Mondays are its weeks' first days, each week ends six days later than shown here.",
    "marked weeks": "The source marks its newest weeks as incomplete, so a fall may not be real.",
    "short days": "The last days have very few reports, and may be incomplete, so a fall may not be real.",
    "members": "The hub's other models could not be used in this round.",
    "left out": "Some of this round's data could not be read, and were left out.",
}
_SUDDEN_FALL = (
    "The latest report is under a third of the two before. That is often a fault of reporting, so it is not rated."
)


def standing(facts: RoundFacts) -> str | None:
    """Say so if the round is not the present."""
    reference_date, (paused, stale_on, *_) = facts.report.reference_date, facts.standing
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


def notices(facts: RoundFacts) -> list[str]:
    """Return what a reader must know of a round, wherever it is shown."""
    own = f"This is {facts.own_label}." if facts.own_label and facts.about["layout"] != "counts" else None
    said = list(filter(None, [own, standing(facts)]))
    if closes := facts.standing.open_until:
        said.append(f"Provisional: the hub takes forecasts for this round until {day(closes)}, so it may still change.")
    for round_date, when, reason in facts.reissues.itertuples(index=False):
        if round_date.date() == facts.report.reference_date:
            said.append(f"Reissued on {day(when)} at {when:%H:%M} UTC, because {reason}.")
        else:
            said.append(f"The round of {day(round_date)} was withdrawn on {day(when)}, so this is the one before.")
    return said


def warnings(facts: RoundFacts) -> list[str]:
    """Return what a reader must know before anything else."""
    round_date, latest, said = facts.report.reference_date, facts.latest_week, []
    if facts.about["simulated"]:
        said.append("Simulated data. No figure here describes a real place or outbreak.")
    said += notices(facts)
    if latest is None or (round_date - latest).days >= facts.stale_days:
        newest = f"the newest week observed ended on {day(latest)}" if latest else "none was known"
        said.append(f"Stale observations: at this round {newest}, so the correction knows little of the present.")
    elif len(behind := facts.furthest[~(facts.furthest["latest_week"] >= str(latest))]):
        said.append(f"No observation for the latest week in {some(list(behind['location_name']))}.")
    return said


def doubts(facts: RoundFacts, location: str | None = None) -> list[str]:
    """Say what is doubtful about the round's inputs everywhere, and in one ``location``."""
    said = []
    for kind, concerned in zip(facts.doubts["kind"], facts.doubts["locations"], strict=True):
        if kind in _FOR_READERS and (not len(concerned) or location in concerned):
            place = facts.places[location]["location_name"] if location else "some places"
            said.append(
                _FOR_READERS[kind].format(place=place, measure=facts.subject.measure or facts.subject.name.lower())
            )
    if location and facts.places[location]["sudden_fall"] and facts.places[location]["is_sound"]:
        said.append(_SUDDEN_FALL)
    if location and facts.places[location]["lacks_parts"]:
        missing = some(list(facts.places[location]["places_missing"]))
        said.append(f"Reports from {missing} are missing or interrupted, so this total and its course may be wrong.")
    return list(dict.fromkeys(said))


def absence(facts: RoundFacts, reason: str | None) -> str:
    why = ": it was withdrawn" if reason == "withdrawn" else f": {REASONS[reason]}" if reason else ""
    return f"{facts.subject.name}: no forecast in the round of {day(facts.report.reference_date)}{why}."


def freshness(facts: RoundFacts) -> str:
    if facts.latest_week is None:
        return "No observation was known at this round."
    vintage = f", in the vintage of {day(facts.about['vintage'])}" if facts.about["vintage"] else ""
    return f"Observations run to the week ending {day(facts.latest_week)}{vintage}."


def whose_figures(place: Place) -> str:
    if not isinstance(place["figure_of"], str):
        return ""
    named = f": {place['figure_of']}" if place["figure_of"] else ""
    return f"{place['location_name']} shows the figures of its health service area{named}."


def suppressed(units: Units) -> str:
    """Say how the source's small counts were taken, unless they are hidden anyway."""
    if not units.suppressed_below or units.hide_below:
        return ""
    return (
        f"The source suppresses counts of 1 to {units.suppressed_below - 1}, and they are shown as "
        f"“<{units.suppressed_below}”. Activity, forecasts and scores count each as the middle of that range."
    )


def hidden(below: int) -> str:
    return (
        f"Counts under {below} are hidden, and shown as “<{below}”. A total that would give one away is shown "
        "without them, as “at least”."
    )
