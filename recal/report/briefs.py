"""A brief for each place, across all the hubs and targets in the database, and the home page's cards."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from recal import sql
from recal.hubs.us_states import NATION, STATES
from recal.report import charts, headlines, places, words
from recal.report.edition import Edition
from recal.report.outlook import Outlook
from recal.settings import Settings
from recal.situation.subjects import ADMISSIONS

FOLDER = "places"
Card = dict[str, Any]  # one target in one place


@dataclass
class Brief:
    name: str
    cards: list[Card] = field(default_factory=list)
    absences: list[str] = field(default_factory=list)  # the targets that have no forecast here, and why


@dataclass
class Disease:
    name: str
    cards: list[Card]  # the first one speaks for the disease in the opening table

    @property
    def disagreement(self) -> str | None:
        """Only of forecasts of one place, that are of about the same week."""
        first = self.cards[0]
        alike = [
            card
            for card in self.cards
            if card["place"]["location_name"] == first["place"]["location_name"]
            and abs((card["edition"].reference_date - first["edition"].reference_date).days) < 7
        ]
        return headlines.disagreement(
            [(card["subject"].measure or card["subject"].name, card["place"]) for card in alike]
        )


def by_disease(cards: list[Card]) -> list[Disease]:
    """Real before simulated, current before old, and admissions before a disease's other targets."""

    def rank(card: Card) -> tuple[bool, ...]:
        unreported = card["place"]["shown_trend"] == headlines.NO_TREND
        return (
            card["about"]["simulated"],
            card["standing"] is not None,
            unreported,
            card["subject"].measure != ADMISSIONS,
        )

    diseases: dict[tuple[str, bool], Disease] = {}
    for card in sorted(cards, key=rank):
        name = card["subject"].disease
        diseases.setdefault((name, card["about"]["simulated"]), Disease(name, [])).cards.append(card)
    return sorted(diseases.values(), key=lambda disease: (rank(disease.cards[0])[:2], disease.name.casefold()))


def gather(
    connection: sql.Connection, root: Path, settings: Settings, day: date | None
) -> tuple[dict[str, Brief], list[Card]]:
    """Return the briefs by address, and the home page's cards, from every target's newest round up to ``day``."""
    briefs: dict[str, Brief] = {}
    leading = []
    for row in sql.run(connection, "report/shown", day=day or date.max).fetchall():
        edition = Edition(*row)
        known = places.of_hub(connection, edition.hub, settings, day)
        addresses = places.addresses(edition.hub, known)
        for code, name in zip(known["location"], known["location_name"], strict=True):
            if code in addresses:
                briefs.setdefault(addresses[code], Brief(STATES[NATION][1] if name == NATION else name))
        outlook = Outlook.load(connection, edition, settings, day or date.today(), addresses)
        if outlook.quantiles.empty:
            continue
        cards = _cards(connection, outlook, root)
        for code in addresses.keys() & cards.keys():
            briefs[addresses[code]].cards.append(cards[code])
        for code, reason in sql.run(connection, "report/absences", **edition._asdict()).fetchall():
            if code in addresses:
                briefs[addresses[code]].absences.append(words.absence(outlook, reason))
        summary = {
            "across": words.across_locations(outlook),
            "counts": words.trend_counts(outlook),
            "alerts": words.alerts(outlook),
        }
        leading.append(cards[outlook.leading["location"]] | summary)
    return dict(sorted(briefs.items(), key=lambda item: item[1].name.casefold())), leading


def _cards(connection: sql.Connection, outlook: Outlook, root: Path) -> dict[str, Card]:
    edition, units = outlook.edition, outlook.units
    since = {code: rest for code, *rest in sql.run(connection, "report/since", **edition._asdict()).fetchall()}
    folder = f"{edition.series}/{edition.reference_date}"
    cards = {}
    for code, curves in charts.curves(outlook).items():
        checked, before, after = since.get(code, (None, None, None))
        cards[code] = words.card(outlook, code, curves) | {
            "folder": folder if (root / folder / "index.html").exists() else None,
            "turned_out": words.turned_out(checked, outlook.situations[code], units),
            "changed": words.changed(before, after, outlook.situations[code], units),
        }
    return cards
