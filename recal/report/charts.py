"""The analyst's chart: recent weeks, the forecast, earlier seasons and thresholds.

It carries its own title, key and source, so that it can be saved for a slide.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from recal.control.arrays import Floats
from recal.report.figures import COLOURS, WIDTH, Band, add_axes, date_axis, top_of, value_axis
from recal.report.numbers import Units, day
from recal.report.outlook import Outlook, grids
from recal.report.svg import Layered
from recal.text import listed

RECENT_WEEKS = 16
_SEASONS = {52: ("A year earlier", "-"), 104: ("Two years earlier", (0, (4, 2)))}  # by weeks back
_FORECAST = ["median", "lower_50", "upper_50", "lower_80", "upper_80", "lower_95", "upper_95"]
_BEHIND_TEXT = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0}
_MOST_LINES = 4
_HEADROOM = 2.5  # an earlier season or a threshold may stretch the axis this much, and no more


@dataclass(frozen=True)
class Curves:
    """One location's chart, in the units shown."""

    name: str
    series: dict[str, Floats]
    thresholds: list[tuple[str, float]]


@dataclass(frozen=True)
class Sheet:
    """What the charts of one round share."""

    weeks: Floats
    units: Units
    source: str
    seasons: list[int]
    widths: list[int]  # of the intervals drawn
    any_filling: bool
    simulated: bool


def curves(outlook: Outlook) -> tuple[Sheet, dict[str, Curves]]:
    rows, codes, units = outlook.paged, list(outlook.rows_of), outlook.units
    weeks = pd.date_range(
        end=rows["target_end_date"].max(), periods=RECENT_WEEKS + rows["horizon"].nunique(), freq="7D"
    )
    observed = outlook.observations.assign(observed=outlook.observations["observation"].clip(lower=0))
    series = grids(rows[rows["ahead"]], _FORECAST, codes, weeks) | grids(observed, ["observed"], codes, weeks)
    for back in _SEASONS:
        series[str(back)] = grids(observed, ["observed"], codes, weeks - pd.Timedelta(weeks=back))["observed"]
    each = {}
    for at, (code, (first, *_)) in enumerate(outlook.rows_of.items()):
        own = {name: grid[at] * units.factor for name, grid in series.items()}
        age = np.asarray(
            (first["latest_week"] - weeks) / pd.Timedelta(weeks=1) if pd.notna(first["latest_week"]) else np.nan
        )
        own["filling"] = np.where((age >= 0) & (age < first["weeks_filling"]), own["observed"], np.nan)
        lines = [
            (f"{line.name}: {units.exact(line.value)}", line.value * units.factor)
            for line in outlook.lines.get(code, [])
        ]
        each[code] = Curves(first["location_name"], own, lines)
    edition = outlook.edition
    source = f"Round of {day(edition.reference_date)}. {edition.model}, recalibrated by recal."
    seasons = [back for back in _SEASONS if not np.isnan(series[str(back)]).all()]
    filling = bool(rows["weeks_filling"].any())
    given = [width for width in (50, 80, 95) if rows[f"lower_{width}"].notna().any()]
    widths = [width for width in given if width != 80 or 95 not in given]
    return Sheet(dates.date2num(weeks), units, source, seasons, widths, filling, outlook.about["simulated"]), each


class OutlookChart:
    def __init__(self, figure: Figure, sheet: Sheet) -> None:
        figure.set_size_inches(WIDTH, 3.5)
        self._weeks, black, blue = sheet.weeks, COLOURS["observed"], COLOURS["recalibrated"]
        axes = add_axes(figure, 0.27, 0.585, sheet.units.axis)
        value_axis(axes, sheet.units)
        date_axis(axes, sheet.weeks)
        axes.set_xlabel("")
        self._title = figure.text(0.015, 0.945, "", fontsize=10.5, fontweight="bold")
        subject = ("SIMULATED DATA. " if sheet.simulated else "") + sheet.units.subject
        figure.text(0.015, 0.895, _cut(subject, 78), fontsize=8, color="#444444")
        figure.text(0.015, 0.015, _cut(sheet.source, 92), fontsize=7, color="#555555")

        def line(colour: str, label: str, **style: Any) -> Line2D:
            return axes.plot([], [], color=colour, label=label, markersize=3.5, **style)[0]

        self._lines = {
            str(back): line("#8c8c8c", _SEASONS[back][0], linestyle=_SEASONS[back][1], linewidth=1)
            for back in sheet.seasons
        }
        self._bands = {width: Band(axes, blue, 0.22) for width in sheet.widths}
        self._lines["median"] = line(blue, "Forecast", marker="s", clip_on=False)
        self._lines["observed"] = line(black, "Reported", marker="o", clip_on=False)
        if sheet.any_filling:
            hollow = line(black, "Still filling in", marker="o", linestyle="", markerfacecolor="white", clip_on=False)
            hollow.set_markersize(5.5)
            self._lines["filling"] = hollow
        self._rules = [
            axes.axhline(0, color=COLOURS["threshold"], linestyle="-.", linewidth=1.1) for _ in range(_MOST_LINES)
        ]
        across = axes.get_yaxis_transform()
        self._labels = [
            axes.text(
                0.01, 0, "", transform=across, color=COLOURS["threshold"], fontsize=8, va="bottom", bbox=_BEHIND_TEXT
            )
            for _ in self._rules
        ]
        order = ["observed", "filling", "median", *map(str, sheet.seasons)]
        keys: list[Any] = [self._lines[name] for name in order if name in self._lines]
        if sheet.widths:
            label = listed([f"{width}%" for width in sheet.widths]) + " interval" + "s" * (len(sheet.widths) > 1)
            keys.insert(len(keys) - len(sheet.seasons), Patch(color=blue, alpha=0.3, linewidth=0, label=label))
        figure.legend(
            handles=keys,
            loc="lower left",
            bbox_to_anchor=(0, 0.045),
            ncols=3,
            frameon=False,
            fontsize=8,
            columnspacing=1.2,
        )
        shapes = [band.shape for band in self._bands.values()]
        self._layers = Layered(figure, axes, [self._title, *shapes, *self._lines.values(), *self._rules, *self._labels])

    def draw(self, curves: Curves) -> str:
        series = curves.series
        self._title.set_text(_cut(curves.name, 50))
        for width, band in self._bands.items():
            band.show(self._weeks, series[f"lower_{width}"], series[f"upper_{width}"])
        for name, line in self._lines.items():
            line.set_data(self._weeks, series[name])
        now = top_of(series["observed"], *(series[name] for name in _FORECAST))
        lines = np.array([1.08 * value for _, value in curves.thresholds if value <= 2 * _HEADROOM * now])
        top = max(min(top_of(*series.values()), _HEADROOM * now), top_of(lines) if len(lines) else 0)
        for at, (rule, label) in enumerate(zip(self._rules, self._labels, strict=True)):
            text, value = curves.thresholds[at] if at < len(curves.thresholds) else ("", np.inf)
            rule.set_visible(value <= top)
            rule.set_ydata([min(value, top)] * 2)
            label.set_text(_cut(text, 44) + (" (above this chart)" if text and value > top else ""))
            label.set_y(value if value <= top else (0.93 - 0.07 * at) * top)
        return self._layers.image(top)


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 1]}…"
