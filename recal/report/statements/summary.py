"""The lines that end a run: what is happening, what is expected, and what needs a look."""

from collections.abc import Iterator

from recal.report.facts.now import NowFacts
from recal.report.statements import direction, outlook, rare, signals
from recal.text import listed

_SIGNALS_SHOWN = 3


def lines(targets: list[NowFacts]) -> Iterator[str]:
    yield from (_of_target(facts) for facts in targets if not facts.is_quiet)
    if quiet := [facts for facts in targets if facts.is_quiet]:
        named = [f"{facts.subject.name} {rare.since_anywhere(facts)}" for facts in quiet]
        yield f"None reported: {listed(named)}.{_simulated(quiet[0])}"

    found = signals.ranked([signals.of_round(facts) for facts in targets])
    for facts, _, name, reasons, _ in found[:_SIGNALS_SHOWN]:
        yield f"Needs a look: {facts.subject.name}, {name}: {reasons}{_simulated(facts)}"
    if len(found) > _SIGNALS_SHOWN:
        yield f'The home page and the view "signals" have {len(found) - _SIGNALS_SHOWN} more.'


def _of_target(facts: NowFacts) -> str:
    place = facts.leading
    now = [direction.with_pace(place)]
    now += [f"activity {place['activity']}"] if place["activity"] else ["unusual here"] * place["is_unusual"]
    now += [signals.LACKS_PARTS] * place["lacks_parts"]
    expected = " ".join(f"{each}." for each in outlook.outlook(place) if each)
    line = f"{facts.subject.name}, {place['location_name']}: {'; '.join(now)}. {expected}"
    if tally := direction.tally(facts.parts):
        line += f" {tally}."
    labels = ["SIMULATED"] * facts.about["simulated"] + ["recal's own forecast"] * bool(facts.own_label)
    return f"{line} ({'; '.join([f'Round of {facts.report.reference_date}', *labels])}.)"


def _simulated(facts: NowFacts) -> str:
    return " (SIMULATED.)" if facts.about["simulated"] else ""
