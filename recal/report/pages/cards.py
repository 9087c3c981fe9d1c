"""A card is all that is said of one target in one place. Every kind of page shows some."""

from dataclasses import dataclass

from recal.report.drawing import chart
from recal.report.facts.places import NO_REPORT, Place
from recal.report.facts.round import RoundFacts
from recal.report.statements import activity, direction, latest, notices, outlook, rare, thresholds
from recal.report.statements.outlook import Outlook
from recal.situation.subjects import ADMISSIONS


@dataclass(frozen=True)
class Card:
    facts: RoundFacts
    place: Place
    chart: str
    warnings: list[str]
    direction: str
    latest_in_brief: str
    highest_since: str
    latest: str
    outlook: Outlook
    peak: str
    likely_range: str
    next_weeks: str
    size_of_change: str
    thresholds: list[tuple[bool, str]]  # each with whether it is likely to be passed
    cut_points: str

    @property
    def measure(self) -> str:
        return self.facts.subject.name.removeprefix(self.facts.subject.heading).strip()

    @property
    def is_old(self) -> bool:
        return self.facts.standing.is_old


def of_place(facts: RoundFacts, code: str, curves: chart.Curves) -> Card:
    place, units = facts.places[code], facts.units
    now = [latest.in_full(place, units), rare.in_full(place, facts.subject), latest.against_the_past(place, units)]
    return Card(
        facts,
        place,
        chart=chart.outlook_chart(facts, code, curves),
        warnings=notices.notices(facts) + notices.doubts(facts, code),
        direction=direction.in_full(place),
        latest_in_brief=latest.in_brief(place, units),
        highest_since=latest.highest_since(place, units),
        latest=" ".join(filter(None, now)),
        outlook=outlook.outlook(place),
        peak=outlook.more_of_the_peak(place, units),
        likely_range=outlook.likely_range(place, facts.rows_of[code][-1], units),
        next_weeks=outlook.next_weeks(place, units),
        size_of_change=outlook.size_of_change(place),
        thresholds=[(line.is_likely, thresholds.about_line(line, units)) for line in facts.lines.get(code, [])],
        cut_points=activity.cut_points(place),
    )


@dataclass
class Disease:
    cards: list[Card]  # the first one speaks for the disease in the opening table

    @property
    def name(self) -> str:
        return self.cards[0].facts.subject.heading

    @property
    def disagreement(self) -> str | None:
        """Only of forecasts of one place, that are of about the same week."""
        first = self.cards[0]
        alike = [
            card
            for card in self.cards
            if card.place["location_name"] == first.place["location_name"]
            and abs((card.facts.report.reference_date - first.facts.report.reference_date).days) < 7
        ]
        return direction.disagreement([(card.measure or card.facts.subject.name, card.place) for card in alike])


def by_disease(cards: list[Card]) -> list[Disease]:
    """Real before simulated, current before old, and admissions before a disease's other targets."""

    def rank(card: Card) -> tuple[bool, ...]:
        is_unreported = card.place["shown_direction"] == NO_REPORT
        return card.facts.about["simulated"], card.is_old, is_unreported, card.facts.subject.measure != ADMISSIONS

    diseases: dict[tuple[str, bool], Disease] = {}
    for card in sorted(cards, key=rank):
        diseases.setdefault((card.facts.subject.disease, card.facts.about["simulated"]), Disease([])).cards.append(card)
    return sorted(diseases.values(), key=lambda disease: (rank(disease.cards[0])[:2], disease.name.casefold()))


def reading_notes(cards: list[Card]) -> list[str]:
    """Return what goes beneath the cards: whose cut-points they use, and what is hidden or still to be reported."""
    rated = [(card.facts.subject.name, card.place) for card in cards if card.place["has_forecast"]]
    hidden = [notices.hidden(card.facts.units.hide_below) for card in cards if card.facts.hiding]
    late = [latest.late_reports(card.facts) for card in cards]
    return list(dict.fromkeys(filter(None, [*activity.notes(rated), *hidden, *late])))
