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
from recal.report.statements import ages, last_week, notices, rare, signals
from recal.report.statements.signals import Signal
from recal.text import listed


@dataclass
class Brief:
    name: str
    is_total: bool
    cards: list[Card] = field(default_factory=list)
    last_week: dict[Report, str] = field(default_factory=dict)
    signals: list[list[Signal]] = field(default_factory=list)  # by target
    absences: list[str] = field(default_factory=list)  # the targets that have no forecast here, and why


def add_target(connection: sql.Connection, briefs: dict[str, Brief], facts: RoundFacts) -> dict[str, Card]:
    """Put a target into the ``briefs``, which are by address. Return its cards, by location."""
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
    for signal in signals.of_round(facts, subtotals=True):
        if address := facts.briefs.get(signal.location):
            briefs[address].signals.append([signal])
    for code, reason in sql.run(connection, "report/absences", **keys).fetchall():
        if code in facts.briefs:
            briefs[facts.briefs[code]].absences.append(notices.absence(facts, reason))
    return own


def write(path: Path, brief: Brief, drawn: Collection[Report]) -> None:
    """``drawn`` are the rounds that have pages to link to."""
    shown, quiet = rare.apart(brief.cards, lambda card: card.facts, lambda card: card.place["shown_direction"] == QUIET)
    found = signals.ranked(brief.signals)
    # Of a disease's lines, only the first need be of an age group.
    first = {signal.facts.family: at for at, signal in reversed(list(enumerate(found)))}
    is_folded = [
        bool(signal.facts.subject.ages) and at != first[signal.facts.family] for at, signal in enumerate(found)
    ]
    filling.write(
        path,
        "brief.html",
        brief=brief,
        drawn=drawn,
        signals=[signal for signal, folded in zip(found, is_folded, strict=True) if not folded],
        more_signals=[signal for signal, folded in zip(found, is_folded, strict=True) if folded],
        whose_figures=_whose_figures(brief.cards),
        diseases=cards.by_disease(shown),
        quiet=[(card, rare.since(card.place)) for card in quiet],
        notes=cards.reading_notes(shown),
    )


def _whose_figures(own: list[Card]) -> list[str]:
    """Say it once, with the targets that it holds for unless that is all of them."""
    said = []
    for sentence in dict.fromkeys(card.whose_figures for card in own if card.whose_figures):
        subjects = [card.facts.subject for card in own if card.whose_figures == sentence]
        said.append(sentence if len(subjects) == len(own) else f"{listed(ages.names(subjects))}: {sentence}")
    return said
