"""A brief for each place, across all the hubs and targets in the database, and the home page's cards."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from recal import sql
from recal.hubs.us_states import NATION, STATES
from recal.report import charts, figures, pages, words
from recal.report.edition import Edition
from recal.report.outlook import MOST_PAGES, Outlook
from recal.settings import Settings
from recal.text import fingerprint, slug

FOLDER = "places"
Card = dict[str, Any]  # one target in one place


@dataclass
class Brief:
    name: str
    codes: dict[str, str] = field(default_factory=dict)  # by hub
    cards: list[Card] = field(default_factory=list)


def address(hub: str, code: str, name: str, abbreviation: str | None) -> str:
    """Return the name of a place's brief. It depends on nothing else in the database, so it never changes.

    Hubs share a brief where they mean one place: a US state, or one code with one name. A bare number means nothing
    outside its hub.
    """
    if code in STATES and (abbreviation == STATES[code][0] or code == NATION):
        return f"{slug(STATES[code][1])}.html"
    key = (code.casefold(), name.casefold(), hub if name.isdecimal() else "")
    return f"{slug(name) or 'place'}-{fingerprint(key)}.html"


def find(connection: sql.Connection, day: date | None) -> dict[str, Brief]:
    """Return the briefs, still empty, by address."""
    briefs: dict[str, Brief] = {}
    for hub, code, name, abbreviation in sql.run(
        connection, "report/places", day=day or date.max, most=MOST_PAGES
    ).fetchall():
        brief = Brief(STATES[NATION][1] if name == NATION else name)
        briefs.setdefault(address(hub, code, name, abbreviation), brief).codes[hub] = code
    return briefs


def fill(
    connection: sql.Connection, briefs: dict[str, Brief], root: Path, settings: Settings, day: date | None
) -> list[Card]:
    """Give each brief its cards, from every target's newest round up to ``day``. Return the home page's."""
    leading = []
    for row in sql.run(connection, "report/shown", day=day or date.max).fetchall():
        outlook = Outlook.load(connection, Edition(*row), settings, day or date.today())
        if outlook.quantiles.empty:
            continue
        wanted = {brief.codes[row[0]]: brief for brief in briefs.values() if row[0] in brief.codes}
        cards = _cards(connection, outlook, root, {*wanted, outlook.leading["location"]})
        for code in wanted.keys() & cards.keys():
            wanted[code].cards.append(cards[code])
        summary = {
            "doubts": words.doubts(outlook),
            "across": words.across_locations(outlook),
            "counts": words.trend_counts(outlook),
            "likely": words.likely_lines(outlook),
        }
        leading.append(cards[outlook.leading["location"]] | summary)
    return leading


def write(folder: Path, briefs: dict[str, Brief]) -> None:
    for name, brief in briefs.items():
        cards = sorted(brief.cards, key=lambda card: (card["about"]["simulated"], card["standing"] is not None))
        pages.write(folder / name, "brief.html", name=brief.name, cards=cards)


def _cards(connection: sql.Connection, outlook: Outlook, root: Path, codes: set[str]) -> dict[str, Card]:
    edition, units = outlook.edition, outlook.units
    since = {code: rest for code, *rest in sql.run(connection, "report/since", **edition._asdict()).fetchall()}
    folder = f"{edition.series}/{edition.reference_date}"
    shared = {
        "edition": edition,
        "about": outlook.about,
        "units": units,
        "folder": folder if (root / folder / "index.html").exists() else None,
        "standing": words.standing(outlook),
        "paused": outlook.paused,
    }
    sheet, curves = charts.curves(outlook)
    cards = {}
    with rc_context(figures.STYLE):
        chart = charts.OutlookChart(Figure(), sheet)
        for code in sorted(curves.keys() & codes):
            row, (checked, before, after) = outlook.rows_of[code][-1], since.get(code, (None, None, None))
            cards[code] = shared | {
                "row": row,
                "doubts": words.doubts(outlook, code),
                "said": words.two_sentences(row, units),
                "lines": [
                    (bool(line.first_likely), words.about_line(line, units)) for line in outlook.lines.get(code, [])
                ],
                "chart": chart.draw(curves[code]),
                "turned_out": words.turned_out(checked, row, units),
                "changed": words.changed(before, after, units),
            }
    return cards
