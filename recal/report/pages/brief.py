"""A place's brief: every disease there, across all the hubs in the database."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from recal import sql
from recal.report.drawing import chart
from recal.report.facts.places import QUIET
from recal.report.facts.round import RoundFacts
from recal.report.key import Report
from recal.report.pages import cards, filling
from recal.report.pages.cards import Card
from recal.report.statements import last_week, notices, rare, signals
from recal.report.statements.signals import Signal


@dataclass
class Brief:
    name: str
    cards: list[Card] = field(default_factory=list)
    last_week: dict[Report, str] = field(default_factory=dict)
    signals: list[list[Signal]] = field(default_factory=list)  # by target
    absences: list[str] = field(default_factory=list)  # the targets that have no forecast here, and why


def add_target(connection: sql.Connection, briefs: dict[str, Brief], facts: RoundFacts) -> Card:
    """Put a target into the ``briefs``, which are by address. Return the card of the place that leads it."""
    keys, units = facts.report._asdict(), facts.units
    since = {code: rest for code, *rest in sql.run(connection, "report/since", **keys).fetchall()}
    own = {code: cards.of_place(facts, code, curves) for code, curves in chart.curves(facts).items()}
    for code in own.keys() & facts.briefs.keys():
        brief, place = briefs[facts.briefs[code]], facts.places[code]
        brief.cards.append(own[code])
        if place["has_forecast"]:
            checked, before, after = since.get(code, (None, None, None))
            said = last_week.turned_out(checked, place, units), last_week.changed(before, after, place, units)
            brief.last_week[facts.report] = " ".join(said)
    for signal in signals.of_round(facts):
        if address := facts.briefs.get(signal.location):
            briefs[address].signals.append([signal])
    for code, reason in sql.run(connection, "report/absences", **keys).fetchall():
        if code in facts.briefs:
            briefs[facts.briefs[code]].absences.append(notices.absence(facts, reason))
    return own[facts.leading["location"]]


def write(path: Path, brief: Brief, drawn: Collection[Report]) -> None:
    """``drawn`` are the rounds that have pages to link to."""
    shown = [card for card in brief.cards if card.place["shown_direction"] != QUIET]
    filling.write(
        path,
        "brief.html",
        brief=brief,
        drawn=drawn,
        signals=signals.ranked(brief.signals),
        diseases=cards.by_disease(shown),
        quiet=[(card, rare.since(card.place)) for card in brief.cards if card.place["shown_direction"] == QUIET],
        notes=cards.reading_notes(shown),
    )
