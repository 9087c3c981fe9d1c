"""The report's matplotlib figures. Draw them inside ``rc_context(STYLE)``."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator, PercentFormatter

from recal.control.arrays import Floats
from recal.report.numbers import Units
from recal.report.svg import Layered, as_image

# From the Okabe-Ito palette and ColorBrewer's PuOr. Each has this one meaning in every figure and page.
COLOURS = {
    "recalibrated": "#0072b2",
    "base": "#6b6b6b",
    "observed": "#111111",
    "higher": "#e66101",
    "lower": "#5e3c99",
    "threshold": "#b03a00",
}
STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "recal",
    "font.family": ["DejaVu Sans", "sans-serif"],
    "font.size": 9,
    "text.parse_math": False,  # a name with dollar signs is not a formula
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.edgecolor": "#999999",
    "axes.axisbelow": True,
    "axes.titley": 1.0,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": "#e4e4e4",
    "ytick.left": False,
}
WIDTH = 5.0  # inches: legible on a phone, and two fit side by side on a page


def add_axes(figure: Figure, bottom: float, height: float, label: str, left: float = 0.15) -> Axes:
    axes = figure.add_axes((left, bottom, 0.97 - left, height))
    axes.set_ylabel(label)
    # Fixed places spare matplotlib from measuring every tick label at each draw.
    axes.yaxis.set_label_coords(0.03, bottom + height / 2, transform=figure.transFigure)
    axes.xaxis.set_label_coords(0.5 + left / 2, 0.14 / figure.get_figheight() * 1.2, transform=figure.transFigure)
    axes.patch.set_visible(False)
    return axes


def value_axis(axes: Axes, units: Units) -> None:
    def label(value: float, _: int) -> str:
        top = axes.get_ylim()[1] if value else 0  # so that an axis is written one way throughout
        size, suffix = (1e6, "M") if top >= 1e6 else (1e3, "k") if top >= 1e5 else (1, "")
        return f"{value / size:,g}{suffix}{units.suffix}"

    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10], integer=units.unit == "count"))
    axes.yaxis.set_major_formatter(FuncFormatter(label))


def date_axis(axes: Axes, weeks: Floats) -> None:
    """Label about four of the weeks, or of the months if they span many."""
    days = dates.num2date(weeks)
    if len(weeks) > 30:
        firsts = pd.date_range(days[0].date(), days[-1].date(), freq="MS")
        every = next(months for months in (2, 3, 6, 12, 24, 60, 120) if len(firsts) <= 4.5 * months or months == 120)
        firsts = firsts[dates.date2num(firsts) < weeks[-1] - 0.04 * (weeks[-1] - weeks[0])]  # or its label is cut off
        chosen = firsts[(firsts.year * 12 + firsts.month - 1) % every == 0]
        axes.set_xticks(dates.date2num(chosen), [f"{first:%b %Y}" for first in chosen])
    else:
        at = range(len(weeks) - 1, -1, -max(1, -(-len(weeks) // 5)))
        axes.set_xticks([weeks[n] for n in at], [f"{days[n].day} {days[n]:%b}" for n in at])
    axes.set_xlabel("Week ending")
    axes.set_xlim(weeks[0] - 4, weeks[-1] + 4)


class Band:
    """A filled range that breaks where values are missing."""

    def __init__(self, axes: Axes, colour: str, opacity: float) -> None:
        self.shape = axes.fill_between([], [], [], color=colour, alpha=opacity, linewidth=0)

    def show(self, x: Floats, lower: Floats, upper: Floats) -> None:
        known = np.flatnonzero(~np.isnan(lower + upper))
        shapes = []
        for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(known) else []:
            at, run = (x[run], run) if len(run) > 1 else (x[run] + np.array([-2, 2]), run.repeat(2))
            shapes.append(np.column_stack([np.append(at, at[::-1]), np.append(lower[run], upper[run][::-1])]))
        self.shape.set_verts(shapes)


class FanChart:
    """Recent observations and both forecasts."""

    def __init__(self, figure: Figure, units: Units, weeks: Floats) -> None:
        figure.set_size_inches(WIDTH, 3.2)
        self._weeks = weeks
        axes = add_axes(figure, 0.16, 0.8, units.axis)
        value_axis(axes, units)
        date_axis(axes, weeks)
        self._bands = {width: Band(axes, COLOURS["recalibrated"], 0.2) for width in (95, 80, 50)}
        styles = {
            "base_lower_95": ("base", ":", ""),
            "base_upper_95": ("base", ":", ""),
            "base_median": ("base", "--", ""),
            "median": ("recalibrated", "-", "o"),
            "observed": ("observed", "-", "o"),
        }
        self._lines = {
            name: axes.plot([], [], color=COLOURS[colour], linestyle=line, marker=marker, markersize=3, clip_on=False)[
                0
            ]
            for name, (colour, line, marker) in styles.items()
        }
        self._layers = Layered(figure, axes, [*(band.shape for band in self._bands.values()), *self._lines.values()])

    def draw(self, series: dict[str, Floats]) -> str:
        for width, band in self._bands.items():
            band.show(self._weeks, series[f"lower_{width}"], series[f"upper_{width}"])
        for name, line in self._lines.items():
            line.set_data(self._weeks, series[name])
        return self._layers.image(top_of(*series.values()))


class RecordChart:
    """One side of the paper's Figure 1: trailing coverage above, intervals with their misses below."""

    def __init__(self, figure: Figure, units: Units, weeks: Floats, nominal: float) -> None:
        figure.set_size_inches(WIDTH, 4.0)
        self._weeks = weeks
        above = add_axes(figure, 0.72, 0.25, "Coverage")
        above.set(ylim=(-0.04, 1.04), xlim=(weeks[0] - 4, weeks[-1] + 4))
        above.xaxis.set_visible(False)
        above.spines["bottom"].set_visible(False)
        above.yaxis.set_major_locator(FixedLocator([0, nominal]))
        above.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        above.axhline(nominal, color=COLOURS["observed"], linestyle=":", linewidth=1)
        [self._coverage] = above.plot([], [])
        below = add_axes(figure, 0.13, 0.54, units.axis)
        value_axis(below, units)
        date_axis(below, weeks)
        self._band = Band(below, COLOURS["base"], 0.35)
        [self._observed] = below.plot([], [], color=COLOURS["observed"], linewidth=1)
        [self._higher] = below.plot([], [], "^", color=COLOURS["higher"], markersize=5, clip_on=False)
        [self._lower] = below.plot([], [], "v", color=COLOURS["lower"], markersize=5, clip_on=False)
        self._layers = Layered(
            figure, below, [self._coverage, self._band.shape, self._observed, self._higher, self._lower]
        )

    def draw(self, side: str, observed: Floats, lower: Floats, upper: Floats, top: float) -> str:
        self._coverage.set_color(COLOURS[side])
        self._band.shape.set_facecolor(COLOURS[side])
        shown = np.maximum(observed, 0)
        self._coverage.set_data(self._weeks, trailing_coverage(observed, lower, upper))
        self._band.show(self._weeks, lower, upper)
        self._observed.set_data(self._weeks, shown)
        self._higher.set_data(self._weeks[observed > upper], shown[observed > upper])
        self._lower.set_data(self._weeks[observed < lower], shown[observed < lower])
        return self._layers.image(top)


def trailing_coverage(observed: Floats, lower: Floats, upper: Floats) -> Floats:
    """Return the share covered over each week and the nine before it, where at least half are known."""
    known = ~np.isnan(observed + lower + upper)
    held, count = (np.convolve(x, np.ones(10))[: len(x)] for x in ((lower <= observed) & (observed <= upper), known))
    return held / np.where(known & (count >= 5), count, np.nan)


def top_of(*series: Floats) -> float:
    return 1.02 * float(np.fmax.reduce(np.concatenate(series), initial=0)) or 1.0


def calibration(figure: Figure, coverage: pd.DataFrame) -> str:
    """Plot ``base_covered`` and ``covered`` against the nominal coverage in the index."""
    figure.set_size_inches(WIDTH, 3.8)
    axes = add_axes(figure, 0.14, 0.83, "Outcomes inside the interval")
    axes.plot([0, 1], [0, 1], color=COLOURS["observed"], linestyle=":", linewidth=1)
    axes.plot(coverage["base_covered"], "s--", color=COLOURS["base"], markersize=4)
    axes.plot(coverage["covered"], "o-", color=COLOURS["recalibrated"], markersize=4)
    axes.set(xlim=(0, 1.02), ylim=(0, 1.02), xlabel="The interval's stated coverage")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    return as_image(figure)


def miss_map(figure: Figure, misses: Floats, labels: list[str], weeks: Floats) -> str:
    """Draw ``misses``, shape (locations, weeks): -1 below the interval, 0 inside, 1 above."""
    height = 0.7 + 0.125 * len(labels)
    figure.set_size_inches(WIDTH, height)
    axes = add_axes(figure, 0.55 / height, 1 - 0.6 / height, "", left=0.04 + 0.0115 * max(map(len, labels)))
    colours = ListedColormap([COLOURS["lower"], "#ececec", COLOURS["higher"]])
    extent = (weeks[0] - 3.5, weeks[-1] + 3.5, len(labels) - 0.5, -0.5)
    axes.imshow(misses, cmap=colours, vmin=-1, vmax=1, aspect="auto", interpolation="none", extent=extent)
    axes.yaxis.set_major_locator(NullLocator())
    beside = axes.get_yaxis_transform()
    for row, label in enumerate(labels):
        axes.text(-0.01, row, label, transform=beside, ha="right", va="center_baseline", fontsize=7.5)
    date_axis(axes, weeks)
    return as_image(figure)
