"""The figures beneath the outlook: a forecast beside its base, and the record."""

import io
from typing import Any

import numpy as np
import pandas as pd

from recal.control.arrays import Days, Floats
from recal.report.drawing.chart import Curves
from recal.report.drawing.svg import COLOURS, DASHED, DOTTED, GREY, WIDTH, Axes, Drawing, as_address, cut, top_of
from recal.report.numbers import Units

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "recal",
    "font.family": ["DejaVu Sans", "sans-serif"],
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#999999",
}


def _labelled(height: float, label: str) -> Drawing:
    """``label`` says what a saved figure must not lose: that it is simulated, or recal's own."""
    drawing = Drawing(height + 13 * bool(label))
    if label:
        drawing.text(4, height + 9, label, fill=GREY, font_size=9.5)
    return drawing


def fan(curves: Curves, units: Units, label: str) -> str:
    """Recent observations and both forecasts."""
    series, drawing = curves.series, _labelled(236, label)
    most = top_of(*(values for name, values in series.items() if not name.isdecimal()))
    most = max(most, 2.0 * units.hide_below, units.suppressed_below)
    axes = Axes(drawing, curves.weeks, most, (50, 8, WIDTH - 6, 212))
    axes.value_labels(units)
    axes.week_labels()
    axes.band(series["nowcast_lower"], series["nowcast_upper"], COLOURS["observed"], 0.22)
    for width in (95, 80, 50):
        axes.band(series[f"lower_{width}"], series[f"upper_{width}"], COLOURS["recalibrated"], 0.2)
    for name, dashes in (("base_lower_95", DOTTED), ("base_upper_95", DOTTED), ("base_median", DASHED)):
        axes.line(series[name], COLOURS["base"], 1.5, dashes)
    axes.line(series["median"], COLOURS["recalibrated"], 1.5)
    drawing.dots(axes.points(series["median"]), COLOURS["recalibrated"], 4.0)
    axes.reports(series["observed"], units, 1.5, 4.0)
    axes.cover_hidden(units)
    return drawing.image()


def record(weeks: Days, sizes: list[Floats], most: float, side: str, units: Units, nominal: float, label: str) -> str:
    """One side of the paper's Figure 1: trailing coverage, above the ``sizes``: observed, lower and upper."""
    (observed, lower, upper), drawing = sizes, _labelled(300, label)
    above = Axes(drawing, weeks, 1.0, (50, 8, WIDTH - 6, 72))
    above.rule(nominal, COLOURS["observed"], DOTTED)
    for share in (0, nominal):
        drawing.text(46, above.y(share) + 4, f"{share:.0%}", "end")
    above.line(trailing_coverage(observed, lower, upper), COLOURS[side], 1.5)

    below = Axes(drawing, weeks, most, (50, 92, WIDTH - 6, 276))
    below.value_labels(units)
    below.week_labels()
    below.band(lower, upper, COLOURS[side], 0.35)
    below.reports(observed, units, 1.0)
    for name, missed, shape in (
        ("higher", observed > upper, "m0-4 4 7h-8z"),
        ("lower", observed < lower, "m0 4 4-7h-8z"),
    ):
        if points := below.points(np.where(missed, observed, np.nan)):
            drawing.add("path", d="".join(f"M{x:.0f} {y:.0f}{shape}" for x, y in points), fill=COLOURS[name])
    below.cover_hidden(units)
    return drawing.image()


def trailing_coverage(observed: Floats, lower: Floats, upper: Floats) -> Floats:
    """Return the share covered over each week and the nine before it, where at least half are known."""
    known = ~np.isnan(observed + lower + upper)
    held, count = (np.convolve(x, np.ones(10))[: len(x)] for x in ((lower <= observed) & (observed <= upper), known))
    return held / np.where(known & (count >= 5), count, np.nan)


def miss_map(misses: Floats, names: list[str], weeks: Days, label: str) -> str:
    """Draw ``misses``, shape (locations, weeks): -1 below the interval, 0 inside, 1 above."""
    row_height = 10
    bottom = 2 + row_height * len(names)
    drawing = _labelled(bottom + 22, label)
    axes = Axes(drawing, weeks, 1.0, (8 + 5 * min(max(map(len, names)), 24), 2, WIDTH - 6, bottom))
    for value, colour in ((0, "#ececec"), (-1, COLOURS["lower"]), (1, COLOURS["higher"])):
        rows, edges = np.nonzero(np.diff(np.pad(misses == value, ((0, 0), (1, 1))).astype(int)))
        runs = zip(
            rows[::2].tolist(), axes.left + axes.step * edges[::2], axes.left + axes.step * edges[1::2], strict=True
        )
        path = "".join(f"M{start:.1f} {2 + row_height * (row + 0.5):g}H{stop:.1f}" for row, start, stop in runs)
        drawing.stroke(path, colour, row_height)
    for row, name in enumerate(names):
        drawing.text(axes.left - 3, row_height * (row + 1), cut(name, 24), "end", font_size=9)
    axes.week_labels()
    return drawing.image()


def calibration(coverage: pd.DataFrame, label: str) -> str:
    """Plot ``base_covered`` and ``covered`` against the nominal coverage in the index."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter

    with rc_context(_STYLE):
        figure, text = Figure((5, 3.9)), io.StringIO()
        axes = figure.add_axes((0.15, 0.17, 0.82, 0.8))
        axes.plot([0, 1], [0, 1], color=COLOURS["observed"], linestyle=":", linewidth=1)
        axes.plot(coverage["base_covered"], "s--", color=COLOURS["base"], markersize=4)
        axes.plot(coverage["covered"], "o-", color=COLOURS["recalibrated"], markersize=4)
        axes.set(xlim=(0, 1.02), ylim=(0, 1.02), xlabel="The interval's stated coverage", ylabel="Outcomes inside it")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(PercentFormatter(1))
        figure.text(0.01, 0.01, label, color=GREY, fontsize=8)
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return as_address(text.getvalue())
