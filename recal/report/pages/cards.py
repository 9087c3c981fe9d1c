"""A card is all that is said of one target in one place. Every kind of page shows some."""

from dataclasses import dataclass, field

from recal.report.drawing import chart
from recal.report.facts.places import NO_REPORT, Place
from recal.report.facts.round import RoundFacts
from recal.report.statements import activity, ages, direction, latest, notices, outlook, rare, thresholds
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
    whose_figures: str

    @property
    def measure(self) -> str:
        return self.facts.subject.name.removeprefix(self.facts.subject.heading).strip(" ,")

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
        whose_figures=notices.whose_figures(place),
    )


@dataclass(frozen=True)
class AgeGroups:
    """Those of one target, youngest first."""

    cards: list[Card]

    @property
    def measure(self) -> str:
        subject = self.cards[0].facts.subject
        return subject.at_any_age.removeprefix(subject.heading).strip()

    @property
    def place_name(self) -> str:
        """The place that they are all of, if they are."""
        first, *others = {card.place["location_name"] for card in self.cards}
        return "" if others else str(first)

    @property
    def across(self) -> str:
        return ages.across([(str(card.facts.subject.ages), card.place) for card in self.cards])

    @property
    def is_rated_by_own_past(self) -> bool:
        return {card.place["cut_points_from"] for card in self.cards if card.place["activity"]} == {"its own past"}

    @property
    def warnings(self) -> list[str]:
        """Those that hold for every group."""
        return [each for each in self.cards[0].warnings if all(each in card.warnings for card in self.cards)]


@dataclass
class Disease:
    cards: list[Card] = field(default_factory=list)  # the first one speaks for the disease in the opening table
    by_age: list[AgeGroups] = field(default_factory=list)

    @property
    def first(self) -> Card:
        return (self.cards or self.by_age[0].cards)[0]

    @property
    def name(self) -> str:
        return self.first.facts.subject.heading

    @property
    def disagreement(self) -> str | None:
        """Only of forecasts of one place, that are of about the same week."""
        first = self.first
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

    alike: dict[tuple[str, bool], list[Card]] = {}
    for card in sorted(cards, key=rank):
        alike.setdefault((card.facts.subject.disease, card.facts.about["simulated"]), []).append(card)
    return sorted(map(_disease, alike.values()), key=lambda disease: (rank(disease.first)[:2], disease.name.casefold()))


def _disease(cards: list[Card]) -> Disease:
    """An age group stands as a card only if there is nothing else. Its row then names its ages."""
    if len(cards) == 1:
        return Disease(cards)
    families: dict[tuple[str, str], list[Card]] = {}
    for card in (card for card in cards if card.facts.subject.ages):
        families.setdefault(card.facts.family, []).append(card)
    by_age = [AgeGroups(sorted(own, key=lambda card: card.facts.subject.age_order)) for own in families.values()]
    return Disease([card for card in cards if not card.facts.subject.ages], by_age)


def reading_notes(cards: list[Card]) -> list[str]:
    """Return what goes beneath the cards: whose cut-points they use, and what is hidden or still to be reported."""
    rated = [(card.facts.subject, card.place) for card in cards if card.place["has_forecast"]]
    hidden = [notices.hidden(card.facts.units.hide_below) for card in cards if card.facts.hiding]
    suppressed = [notices.suppressed(card.facts.units) for card in cards]
    late = [latest.late_reports(card.facts) for card in cards]
    return list(dict.fromkeys(filter(None, [*activity.notes(rated), *hidden, *suppressed, *late])))
