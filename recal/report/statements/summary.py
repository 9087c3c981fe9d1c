"""The lines that end a run: what is happening, what is expected, and what needs a look."""

from collections.abc import Iterator

from recal.report.facts import leading
from recal.report.facts.now import NowFacts
from recal.report.facts.places import Place
from recal.report.statements import direction, notices, outlook, rare, signals
from recal.text import listed

_SIGNALS_SHOWN = 3


def lines(targets: list[NowFacts]) -> Iterator[str]:
    shown, quiet = rare.apart(targets, lambda facts: facts, lambda facts: facts.is_quiet)
    families: dict[tuple[str, str], list[tuple[NowFacts, Place]]] = {}
    for facts, place in zip(shown, leading.alike([(each, list(each.places.values())) for each in shown]), strict=True):
        families.setdefault(facts.family, []).append((facts, place))
    for family in families.values():
        yield from _of_family(sorted(family, key=lambda each: each[0].subject.age_order))
    if quiet:
        named = [f"{facts.subject.name} {rare.since_anywhere(facts)}" for facts in quiet]
        yield f"None reported: {listed(named)}.{_simulated(quiet[0])}"

    found = signals.ranked([signals.of_round(facts) for facts in targets])
    for facts, _, name, reasons, _ in found[:_SIGNALS_SHOWN]:
        yield f"Needs a look: {facts.subject.name}, {name}: {reasons}{_simulated(facts)}"
    if len(found) > _SIGNALS_SHOWN:
        yield f'The home page and the view "signals" have {len(found) - _SIGNALS_SHOWN} more.'
    yield from filter(None, dict.fromkeys(notices.suppressed(facts.units) for facts in shown))


def _of_family(family: list[tuple[NowFacts, Place]]) -> Iterator[str]:
    """Give a target a line, and each of its age groups a short one beneath it."""
    (first, lead), *groups = family
    if groups and not groups[0][0].subject.ages:  # two targets have one name
        yield from _of_family(family[:1])
        yield from _of_family(groups)
        return
    if first.subject.ages and groups:
        groups = family
        yield f"{first.subject.at_any_age}, {signals.name_of(lead)}, by age group. {_round(first)}"
    else:
        expected = " ".join(f"{each}." for each in outlook.outlook(lead) if each)
        line = f"{first.subject.name}, {signals.name_of(lead)}: {_now(lead)}. {expected}"
        if tally := direction.tally(first.parts):
            line += f" {tally}."
        yield f"{line} {_round(first)}"
    for facts, place in groups:
        where = "" if place["location"] == lead["location"] else f", {signals.name_of(place)}"
        when = "" if _round(facts) == _round(first) else f" {_round(facts)}"
        yield f"  Ages {facts.subject.ages}{where}: {_now(place)}. {outlook.outlook(place).course}.{when}"


def _now(place: Place) -> str:
    now = [direction.with_pace(place)]
    now += [f"activity {place['activity']}"] if place["activity"] else ["unusual here"] * place["is_unusual"]
    now += [signals.LACKS_PARTS] * place["lacks_parts"]
    return "; ".join(now)


def _round(facts: NowFacts) -> str:
    labels = ["SIMULATED"] * facts.about["simulated"] + ["recal's own forecast"] * bool(facts.own_label)
    return f"({'; '.join([f'Round of {facts.report.reference_date}', *labels])}.)"


def _simulated(facts: NowFacts) -> str:
    return " (SIMULATED.)" if facts.about["simulated"] else ""
