"""The one account of how a user's observations are read. The steps follow it, and `check` prints it."""

import calendar
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from recal.errors import shown
from recal.reading.contents import movement
from recal.reading.contents.calendars import EVERY_DAY, Calendar
from recal.reading.contents.roles import CASES, SERIES, TALLIES, Roles
from recal.reading.contents.told import quoted
from recal.remedies import Setting
from recal.situation.ages import overlap
from recal.situation.subjects import at_any_age
from recal.text import counted, listed, some

_ROWS = {
    SERIES: "a figure for one date",
    CASES: "one case. Every row counts, and only the counts are kept",
    TALLIES: "a number of cases, which is added to the others of its week",
}
_MEASURES = {
    movement.RUNNING: "a running total, so a week is its increase",
    movement.SEVEN_DAYS: "a figure of the last seven days, so a week is its last day's",
    movement.SEVEN_DAY_MEAN: "a mean of the last seven days, so a week is seven times its last day's",
    movement.DAILY_RATE: "a daily rate or share, so a week is the mean of its days",
}
_UNITS = {
    "count": "new counts",
    "rate": "a rate, which is never summed",
    "percent": "a percentage, which is never summed",
    "proportion": "a proportion, which is never summed",
}


class Topic(NamedTuple):
    name: str
    text: str
    is_notable: bool = False  # it is more than any plain table would have


@dataclass(frozen=True)
class Measured:
    """What a target's rows are."""

    calendar: Calendar
    measure: str = movement.NEW
    unit: str = "count"

    @property
    def is_new_counts(self) -> bool:
        return self.measure == movement.NEW and self.unit == "count"


@dataclass(frozen=True)
class Interpretation:
    roles: Roles  # of the largest file
    unread: Sequence[str]  # headings
    remarks: Sequence[str]
    series: Mapping[str, Measured]  # by target
    places: int
    total: str | None  # its name
    adds_total: bool
    subtotals: Sequence[str]
    missing_is_zero: bool
    short_weeks: Mapping[str, int]  # by target: how many of the newest weeks have days that look incomplete

    def lines(self) -> Iterator[Topic]:
        roles = self.roles
        yield Topic("A row", f"{_ROWS[roles.rows]}.", roles.rows != SERIES)
        yield self._dates()
        if roles.report is not None:
            what = "the row's vintage" if roles.rows == SERIES else "the day of the report, which gives the vintages"
            yield Topic("Reports", f"{quoted([roles.report])} is {what}.", roles.rows != SERIES)
        if roles.values:
            yield self._values()
        yield Topic("Places", self._places(), self.places > 1)
        if roles.labels.target:
            yield Topic("Targets", f"{quoted(roles.labels.target)}.")
        if ages := roles.labels.ages:
            one = Setting("where", ages[0].heading, "GROUP")
            text = f"each group of {quoted(ages)} is a series of its own. {one} reads just one."
            lacks_all_ages = all(name != at_any_age(name) and each.is_new_counts for name, each in self.series.items())
            if lacks_all_ages and roles.report is None and not overlap(ages[0].cells):
                text += f" {_layout('rows', TALLIES)} adds their sum, as all ages."
            yield Topic("Ages", text, True)
        if self.missing_is_zero and roles.rows == SERIES:
            yield Topic("No row", f"no case on that date. {_layout('missing', 'unknown')} says otherwise.", True)
        for remark in dict.fromkeys(self.remarks):
            yield Topic("", remark, True)
        if self.unread:
            yield Topic("Not read", f"{some(list(map(shown, self.unread)), 8)}.")

    def text(self) -> str:
        return "\n".join(f"{(said.name or 'Also') + ':':<10} {said.text}" for said in self.lines())

    def _dates(self) -> Topic:
        each = [own.calendar for own in self.series.values()]
        columns, kinds = self.roles.date.parts or [self.roles.date], dict.fromkeys(map(_in_words, each))
        is_odd = any(own.moves or own.weekdays != EVERY_DAY for own in each)
        return Topic("Dates", f"{quoted(columns)}: {'; or '.join(kinds)}.", is_odd)

    def _values(self) -> Topic:
        kinds: dict[str, list[str]] = {}
        for target, each in self.series.items():
            kinds.setdefault(_MEASURES.get(each.measure) or _UNITS[each.unit], []).append(shown(target))
        said = [f"{kind} ({some(targets, 3)})" if len(kinds) > 1 else kind for kind, targets in kinds.items()]
        text = f"{quoted(self.roles.values)}: {'; '.join(said)}."
        if self.roles.spread_over:
            what = "place" if self.roles.spread_over == "location" and self.places > 1 else "series"
            text += f" Each column is a {what}; {Setting('columns', 'observation', 'NAME')} reads just one."
        if any(each.measure == movement.RUNNING and each.calendar.is_irregular for each in self.series.values()):
            text += " Its days are irregular: a week may be a day long or short, and any other is left out."
        if any(each.measure != movement.NEW for each in self.series.values()):
            text += f" {_layout('values', movement.NEW)} says otherwise."
        is_plain = not self.roles.spread_over and all(each.is_new_counts for each in self.series.values())
        return Topic("Values", text, not is_plain)

    def _places(self) -> str:
        source = f"{quoted(self.roles.labels.location)}: " if self.roles.labels.location else ""
        text = f"{source}{counted(self.places, 'place')}."
        if self.roles.rows != SERIES and not source and self.unread:
            return f"{text} {Setting('columns', 'location', 'NAME')} counts by the places in a column."
        if self.places < 2:
            return text
        if self.total is None:
            may_add = all(each.unit == "count" for each in self.series.values())
            adding = f", and {_layout('total', 'sum')} adds one" if may_add else ""
            return f"{text} None is the total: {_layout('total', 'NAME')} names one{adding}."
        if self.adds_total:
            return f"{text} Their sum is added, as {shown(self.total)}."
        sums = some(list(map(shown, self.subtotals)), 3)
        others = f", and {sums} {'are sums' if self.subtotals[1:] else 'is a sum'} of some" if sums else ""
        name = "The whole area" if self.total.casefold() == "all" else shown(self.total)
        return f"{text} {name} is the total{others}. {_layout('total', 'none')} says otherwise."


def _layout(name: str, value: str) -> Setting:
    return Setting("layout", name, value)


def _in_words(own: Calendar) -> str:
    weeks = f"weeks that end on {calendar.day_name[own.last_day - 1]}"
    if own.moves:
        return f"{weeks}. Some are dated by another weekday, and are taken to the nearest"
    if not own.daily:
        return weeks
    usual = listed([calendar.day_name[day - 1] for day in own.weekdays])
    return f"days, in {weeks}" if own.weekdays == EVERY_DAY else f"days ({usual}, as a rule), in {weeks}"
