"""Numbers and dates as a person would write them."""

import math
from dataclasses import dataclass
from datetime import date

MISSING = "n/a"


def significant(value: float, digits: int) -> str:
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.{max(digits - 1 - math.floor(math.log10(abs(rounded))), 0)}f}".replace("-", "\u2212")


def percent(share: float) -> str:
    return MISSING if math.isnan(share) else f"{share:.0%}"


def chance(share: float) -> str:
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else "" if math.isnan(share) else percent(share)


def day(when: date) -> str:
    return f"{when.day} {when:%b %Y}"


def month(when: date) -> str:
    return f"{when:%b %Y}"


def short_day(when: date) -> str:
    return f"{when.day} {when:%b}"


@dataclass(frozen=True)
class Units:
    unit: str  # as in the view `targets`
    hide_below: int = 0  # a smaller value is shown only as being so
    suppressed_below: int = 0  # the source gives a smaller count above 0 only as being so, and a stand-in is stored

    @property
    def factor(self) -> float:
        """What values are multiplied by to be shown."""
        return 100.0 if self.unit == "proportion" else 1.0

    @property
    def suffix(self) -> str:
        return "%" if self.unit in ("proportion", "percent") else ""

    @property
    def step(self) -> float:
        """The smallest change worth a word."""
        return 1.0 if self.unit == "count" else 0.01 / self.factor

    def is_hidden(self, value: float) -> bool:
        return bool(self.hide_below) and value < self.hide_below

    def is_suppressed(self, value: float) -> bool:
        """Tell whether a report, or a figure that repeats one, is a stand-in."""
        return 0 < value < self.suppressed_below and not self.is_hidden(value)

    def from_reports(self, value: float) -> str:
        """Show a figure that may just repeat a report, such as a nowcast or the highest week."""
        return f"<{self.suppressed_below}" if self.is_suppressed(value) else self.show(value)

    def show(self, value: float) -> str:
        if math.isnan(value):
            return MISSING
        if self.is_hidden(value):
            return f"<{self.hide_below}"
        if self.unit == "count":
            return significant(round(value), 3) if abs(value) >= 100 else str(round(value)).replace("-", "\u2212")
        return significant(round(value * self.factor, 3), 2 if abs(value * self.factor) < 100 else 3) + self.suffix

    def about(self, value: float) -> str:
        return f"under {self.hide_below}" if self.is_hidden(value) else f"about {self.show(value)}"

    def as_reported(self, value: float) -> str:
        """Show a count to its last digit, so that a reader can find it in their own file."""
        is_count = self.unit == "count" and value >= max(100, self.hide_below, self.suppressed_below)
        return f"{value:,.0f}" if is_count else self.from_reports(value)

    def between(self, lower: float, upper: float, *, of_reports: bool = False) -> str:
        low, high = map(self.from_reports if of_reports else self.show, (lower, upper))
        return low if low == high else f"{low} to {high}"

    def exact(self, value: float) -> str:
        """Show a number that the user gave, without rounding it to another."""
        return f"{round(value * self.factor, int(value < 100) if self.unit == 'count' else 6):,.10g}{self.suffix}"

    def show_change(self, value: float) -> str:
        text = f"{abs(value):.1f}" if self.unit == "count" and abs(value) < 10 else self.show(abs(value))
        return "0" if not text.strip("0.%") else ("+" if value > 0 else "\u2212") + text

    def per_100k(self, value: float, population: float, *, of_reports: bool = False) -> str:
        if of_reports and self.is_suppressed(value) and not math.isnan(population):
            return f"<{self.per_100k(self.suppressed_below, population)}"
        if self.is_hidden(value):
            return "hidden"
        rate = 1e5 * value / population
        return MISSING if math.isnan(rate) else significant(round(rate, 2), 2 if rate < 100 else 3)
