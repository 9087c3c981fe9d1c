"""The home page: what needs a look, each disease in the place that leads it, and the way to every other page."""

from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from recal.report import addresses
from recal.report.facts.leading import alike
from recal.report.key import Report
from recal.report.pages import cards, filling, maps
from recal.report.pages.brief import Brief
from recal.report.pages.cards import Card
from recal.report.statements import rare, signals, thresholds
from recal.situation.subjects import Subject

_SIGNALS_SHOWN = 6  # the rest are folded away


class Archived(NamedTuple):
    """The rounds of one result that have pages, the newest first."""

    subject: Subject
    about: dict[str, Any]
    reports: list[Report]


def write(path: Path, targets: list[dict[str, Card]], briefs: dict[str, Brief], archive: list[Archived]) -> None:
    """Each of the ``targets`` has its cards, by location."""
    leading = _leading(targets)
    shown, quiet = rare.apart(leading, lambda card: card.facts, lambda card: card.facts.is_quiet)
    found = signals.ranked([signals.of_round(card.facts) for card in leading])
    drawn: Collection[Report] = {report for series in archive for report in series.reports}
    filling.write(
        path,
        "home.html",
        leading=leading,
        signals=found[:_SIGNALS_SHOWN],
        more_signals=found[_SIGNALS_SHOWN:],
        diseases=cards.by_disease(shown),
        quiet=[(card, rare.since_anywhere(card.facts)) for card in quiet],
        likely={card.facts.report: thresholds.likely_places(card.facts) for card in shown},
        maps={card.facts.report: maps.of_round(card.facts, _links(card)) for card in shown},
        notes=cards.reading_notes(shown),
        briefs=briefs,
        archive=archive,
        drawn=drawn,
    )


def _leading(targets: list[dict[str, Card]]) -> list[Card]:
    choices = [(next(iter(own.values())).facts, [card.place for card in own.values()]) for own in targets]
    return [own[place["location"]] for own, place in zip(targets, alike(choices), strict=True)]


def _links(card: Card) -> dict[str, str]:
    return {code: f"{addresses.BRIEFS}/{address}" for code, address in card.facts.briefs.items()}
