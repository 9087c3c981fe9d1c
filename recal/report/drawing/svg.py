"""Line charts of weeks, written straight as SVG.

A report has four of these for every place. Through matplotlib each took 15 ms and 30 kB, which was most of a week's
time and disk. They need only lines, bands and text.
"""

import base64
import math
import re
from collections.abc import Sequence
from datetime import date
from xml.sax.saxutils import escape

import numpy as np

from recal.control.arrays import Days, Floats
from recal.report.numbers import Units

WIDTH = 420  # legible on a phone, and two fit side by side on a page
# From the Okabe-Ito palette and ColorBrewer's PuOr. Each has this one meaning in every figure and page.
COLOURS = {
    "recalibrated": "#0072b2",
    "base": "#6b6b6b",
    "observed": "#111111",
    "higher": "#e66101",
    "lower": "#5e3c99",
    "threshold": "#b03a00",
}
GREY, HIDDEN_TINT, SUPPRESSED_TINT = "#555", "#d4d4dc", "#70707a"
DASHED, DOTTED = "5 3", "1.5 2.5"
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


class Drawing:
    def __init__(self, height: float) -> None:
        self.height, self._parts = height, list[str]()

    def add(self, tag: str, text: str = "", **attributes: object) -> None:
        """Only ``text`` may come from a file. An underscore in an attribute's name stands for a hyphen."""
        given = "".join(
            f' {name.replace("_", "-")}="{round(value, 2) if isinstance(value, float) else value}"'
            for name, value in attributes.items()
            if value is not None
        )
        self._parts.append(f"<{tag}{given}>{escape(_NOT_XML.sub(' ', text))}</{tag}>" if text else f"<{tag}{given}/>")

    def text(self, x: float, y: float, text: str, anchor: str | None = None, **style: object) -> None:
        self.add("text", text, x=x, y=y, text_anchor=anchor, **style)

    def stroke(self, path: str, colour: str, width: float = 1.0, dashes: str | None = None) -> None:
        if path:
            self.add("path", d=path, fill="none", stroke=colour, stroke_width=width, stroke_dasharray=dashes)

    def dots(self, points: Sequence[tuple[float, float]], colour: str, size: float) -> None:
        if path := "".join(f"M{x:.0f} {y:.1f}h0" for x, y in points):
            self.add("path", d=path, stroke=colour, stroke_width=size, stroke_linecap="round")

    def image(self) -> str:
        """Return it as an address, so that a page is one file."""
        head = (
            f'<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{self.height:g}" '
            f'viewBox="0 0 {WIDTH} {self.height:g}" font-family="sans-serif" font-size="11">'
            '<rect width="100%" height="100%" fill="#fff"/>'
        )
        return as_address(f"{head}{''.join(self._parts)}</svg>")


class Axes:
    """A part of a drawing, with ``weeks`` across and values from 0 up to ``most``. Higher ones are cut off there."""

    def __init__(self, drawing: Drawing, weeks: Days, most: float, box: tuple[float, float, float, float]) -> None:
        self.drawing, self.weeks, self.most = drawing, weeks, most
        self.left, self.top, self.right, self.bottom = box
        self.step = (self.right - self.left) / len(weeks)
        self.x = self.left + self.step * (np.arange(len(weeks)) + 0.5)

    def y(self, value: float) -> float:
        return self.bottom - (self.bottom - self.top) * min(max(value / self.most, 0), 1)

    def points(self, values: Floats) -> list[tuple[float, float]]:
        return [(x, self.y(value)) for x, value in zip(self.x, values.tolist(), strict=True) if value <= self.most]

    def line(self, values: Floats, colour: str, width: float = 1.0, dashes: str | None = None) -> None:
        """It breaks where values are missing, or stay above the top."""
        over = np.pad(values > self.most, 1, mode="edge")
        shown = np.where(over[:-2] & over[1:-1] & over[2:], np.nan, values)
        self.drawing.stroke(
            "".join(self._through(self.x[run], shown[run]) for run in _runs(shown)), colour, width, dashes
        )

    def band(self, lower: Floats, upper: Floats, colour: str, opacity: float) -> None:
        path = ""
        for run in _runs(lower + upper):
            x, run = (self.x[run], run) if len(run) > 1 else (self.x[run] + np.array([-3, 3]), run.repeat(2))
            path += self._through(np.append(x, x[::-1]), np.append(lower[run], upper[run][::-1])) + "z"
        if path:
            self.drawing.add("path", d=path, fill=colour, opacity=opacity)

    def rule(self, value: float, colour: str, dashes: str | None = None) -> None:
        self.drawing.stroke(f"M{self.left:g} {self.y(value):.1f}H{self.right:g}", colour, dashes=dashes)

    def value_labels(self, units: Units, *, grid: bool = True) -> None:
        for value, label in value_ticks(self.most, units):
            if grid or not value:
                self.rule(value, "#e4e4e4" if value else "#999")
            self.drawing.text(self.left - 4, self.y(value) + 4, label, "end")

    def reports(self, values: Floats, units: Units, width: float, dot: float = 0.0) -> bool:
        """Draw reported weeks. One that the source suppresses is a bar over all that it may be. Tell if any is."""
        is_range = np.array([units.is_suppressed(value) for value in values.tolist()], dtype=bool)
        top, bottom = self.y(units.suppressed_below - 0.5), self.y(0.5)
        bars = "".join(f"M{x:.1f} {top:.1f}V{max(bottom, top + 2):.1f}" for x in self.x[is_range])
        self.drawing.stroke(bars, SUPPRESSED_TINT, min(0.6 * self.step, 6.0))
        exact = np.where(is_range, np.nan, values)
        self.line(exact, COLOURS["observed"], width)
        self.drawing.dots(self.points(exact) if dot else [], COLOURS["observed"], dot)
        return bool(is_range.any())

    def cover_hidden(self, units: Units) -> None:
        """Hidden values are drawn at 0. Cover them, so that they are not read as that."""
        if units.hide_below:
            top = min(self.y(units.hide_below), self.bottom - 4)
            box = {"x": self.left, "y": top, "width": self.right - self.left, "height": self.bottom + 3 - top}
            self.drawing.add("rect", "", **box, fill=HIDDEN_TINT)

    def week_labels(self) -> None:
        """Label about four of the weeks, back from the last: by their day, or by their month if they span many."""
        days: list[date] = self.weeks.tolist()
        for at in range(len(days) - 1 - len(days) // 30, -1, -math.ceil(len(days) / 4.6)):
            label = f"{days[at]:%b %Y}" if len(days) > 30 else f"{days[at].day} {days[at]:%b}"
            self.drawing.stroke(f"M{self.x[at]:.0f} {self.bottom:g}v4", "#999")
            self.drawing.text(min(self.x[at], WIDTH - 26), self.bottom + 16, label, "middle")

    def _through(self, x: Floats, values: Floats) -> str:
        y = self.bottom - (self.bottom - self.top) * np.clip(values / self.most, 0, 1)
        return "M" + " ".join(f"{across:.0f} {down:.0f}" for across, down in zip(x.tolist(), y.tolist(), strict=True))


def value_ticks(most: float, units: Units) -> list[tuple[float, str]]:
    """Return up to six round values, all written one way."""
    decade = 10.0 ** math.floor(math.log10(most / 5))
    step = next(decade * each for each in (1, 2, 5, 10) if most / (decade * each) < 6)
    step = max(step, 1) if units.unit == "count" else step
    size, suffix = (1e6, "M") if most >= 1e6 else (1e3, "k") if most >= 1e5 else (1, "")
    values = [step * k for k in range(int(most / step) + 1)]
    values = [value for value in values if not (value and units.is_hidden(value))]
    return [(value, f"{value / size:,g}{suffix * bool(value)}{units.suffix}") for value in values]


def top_of(*series: Floats) -> float:
    return 1.05 * float(np.fmax.reduce(np.concatenate(series), initial=0)) or 1.0


def cut(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 1]}…"


def as_address(document: str) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(document.encode()).decode()


def _runs(values: Floats) -> list[np.ndarray]:
    known = np.flatnonzero(~np.isnan(values))
    return np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(known) else []
