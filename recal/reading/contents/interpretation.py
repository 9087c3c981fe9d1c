"""The one account of how a user's observations are read. The steps follow it, and `check` prints it."""

import calendar
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from recal.errors import shown
from recal.reading.contents import movement
from recal.reading.contents.calendars import EVERY_DAY, Calendar
from recal.reading.contents.roles import CASES, SERIES, TALLIES, Roles
from recal.reading.contents.told import quoted
from recal.remedies import Setting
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

    def lines(self) -> Iterator[tuple[str, str, bool]]:
        """Yield each topic, what is said of it, and whether that is more than any plain table would have."""
        roles = self.roles
        yield "A row", f"{_ROWS[roles.rows]}.", roles.rows != SERIES
        yield (
            "Dates",
            self._dates(),
            any(each.calendar.moves or each.calendar.weekdays != EVERY_DAY for each in self.series.values()),
        )
        if roles.report is not None:
            what = (
                "the vintage of the row" if roles.rows == SERIES else "the day of the report, which gives the vintages"
            )
            yield "Reports", f"{quoted([roles.report])} is {what}.", roles.rows != SERIES
        if roles.values:
            yield (
                "Values",
                self._values(),
                bool(roles.spread_over)
                or any(each.measure != movement.NEW or each.unit != "count" for each in self.series.values()),
            )
        yield "Places", self._places(), self.total is not None and self.places > 1
        if roles.labels.target:
            yield "Targets", f"{quoted(roles.labels.target)}.", False
        if roles.labels.ages:
            ignoring = Setting("where", roles.labels.ages[0].heading, "GROUP")
            yield (
                "Ages",
                f"each group of {quoted(roles.labels.ages)} is a series of its own. {ignoring} reads just one.",
                True,
            )
        if self.missing_is_zero and roles.rows == SERIES:
            yield "No row", f"no case on that date. {Setting('layout', 'missing', 'unknown')} says otherwise.", True
        for remark in dict.fromkeys(self.remarks):
            yield "Also", remark, True
        if self.unread:
            yield "Not read", f"{some(list(map(shown, self.unread)), 8)}.", False

    def _dates(self) -> str:
        def in_words(own: Calendar) -> str:
            weeks = f"weeks that end on {calendar.day_name[own.last_day - 1]}"
            if own.moves:
                return f"{weeks}. Some are dated by another weekday, and are taken to the nearest"
            days = listed([calendar.day_name[day - 1] for day in own.weekdays])
            return (f"days{f' ({days} only)' * (own.weekdays != EVERY_DAY)}, in " if own.daily else "") + weeks

        kinds = dict.fromkeys(in_words(each.calendar) for each in self.series.values())
        return f"{quoted(self.roles.date.parts or [self.roles.date])}: {'; or '.join(kinds)}."

    def _values(self) -> str:
        roles, kinds = self.roles, dict[str, list[str]]()
        for target, each in self.series.items():
            plain = (
                "new counts"
                if each.unit == "count"
                else f"a {each.unit.replace('percent', 'percentage')}, which is never summed"
            )
            kinds.setdefault(_MEASURES.get(each.measure, plain), []).append(shown(target))
        said = [f"{kind}{f' ({some(targets, 3)})' * (len(kinds) > 1)}" for kind, targets in kinds.items()]
        text = f"{quoted(roles.values)}: {'; '.join(said)}."
        if roles.spread_over:
            what = "place" if roles.spread_over == "location" and self.places > 1 else "series"
            text += f" Each column is a {what}; {Setting('columns', 'observation', 'NAME')} reads just one."
        if any(each.measure != movement.NEW for each in self.series.values()):
            text += f" {Setting('layout', 'values', movement.NEW)} says otherwise."
        return text

    def _places(self) -> str:
        source = f"{quoted(self.roles.labels.location)}: " if self.roles.labels.location else ""
        text = f"{source}{counted(self.places, 'place')}."
        if self.places < 2:
            return text
        if self.total is None:
            return f"{text} None is the total: {Setting('layout', 'total', 'NAME')} names one, and {Setting('layout', 'total', 'sum')} adds one."
        if self.adds_total:
            return f"{text} Their sum is added, as {shown(self.total)}."
        sums = (
            f", and {some(list(map(shown, self.subtotals)), 3)} {'are sums' if self.subtotals[1:] else 'is a sum'} of some"
            if self.subtotals
            else ""
        )
        return f"{text} {shown(self.total)} is the total{sums}. {Setting('layout', 'total', 'none')} says otherwise."

    def text(self) -> str:
        return "\n".join(f"{topic + ':':<10} {said}" for topic, said, _ in self.lines())
