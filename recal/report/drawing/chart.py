"""The analyst's chart: recent weeks, what they will come to and the forecast, before the bands of activity.

It carries its own title, key and source, so that it can be saved for a slide.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from recal.control.arrays import Days, Floats
from recal.report.drawing.svg import (
    COLOURS,
    DASHED,
    DOTTED,
    GREY,
    HIDDEN_TINT,
    SUPPRESSED_TINT,
    WIDTH,
    Axes,
    Drawing,
    cut,
    top_of,
)
from recal.report.facts.round import RoundFacts, grids
from recal.report.numbers import day
from recal.situation.activity import CLASSES

RECENT_WEEKS = 16
ACTIVITY_TINTS = ("#f4faf4", "#fbfbe3", "#fef0d3", "#fddfcb", "#f3cdd3")
_SEASONS = {52: ("A year earlier", None), 104: ("Two years earlier", DASHED)}  # by weeks back
_FORECAST = ["median", "lower_50", "upper_50", "lower_80", "upper_80", "lower_95", "upper_95"]
_NOWCAST = ["nowcast", "nowcast_lower", "nowcast_upper"]
_NOWCAST_TINT = "#c9c9c9"
_MOST_LINES = 4
_KEY_LINE, _SOURCE_LINE = 15, 12  # their heights
_HEADROOM = 1.6  # a threshold or the next class of activity may stretch the axis this much, and no more
_BLUE, _BLACK, _PALE = COLOURS["recalibrated"], COLOURS["observed"], "#8c8c8c"


@dataclass(frozen=True)
class Curves:
    """One location's weeks, in the units shown."""

    weeks: Days
    series: dict[str, Floats]


def curves(facts: RoundFacts) -> dict[str, Curves]:
    rows, codes, factor = facts.paged, list(facts.rows_of), facts.units.factor
    if rows.empty:
        return {}
    weeks = pd.date_range(
        end=rows["target_end_date"].max(), periods=RECENT_WEEKS + rows["horizon"].nunique(), freq="7D"
    )
    observed = facts.observations.assign(observed=facts.observations["observation"].clip(lower=0))
    compared = ["base_median", "base_lower_95", "base_upper_95"]
    series = grids(rows[rows["ahead"]], [*_FORECAST, *compared], codes, weeks)
    for back in (0, *_SEASONS):
        earlier = grids(observed, ["observed"], codes, weeks - pd.Timedelta(weeks=back))["observed"]
        if back:  # an earlier year has a gap where the source suppressed its count
            earlier = np.where((earlier > 0) & (earlier < facts.units.suppressed_below), np.nan, earlier)
        series[str(back) if back else "observed"] = earlier
    series |= grids(facts.nowcasts, _NOWCAST, codes, weeks)
    days = weeks.to_numpy(dtype="datetime64[D]")
    return {
        code: Curves(days, {name: grid[at] * factor for name, grid in series.items()}) for at, code in enumerate(codes)
    }


def outlook_chart(facts: RoundFacts, code: str, curves: Curves) -> str:
    place, series, units = facts.places[code], curves.series, facts.units
    is_banded = place["has_forecast"] and not place["is_unusual"]
    cuts = [units.factor * place[name] if is_banded else np.nan for name in ("low", "moderate", "high", "very_high")]
    lines = [
        (f"{line.name}: {units.exact(line.value)}", line.value * units.factor) for line in facts.lines.get(code, [])
    ]
    width = next((each for each in (80, 95, 50) if not np.isnan(series[f"upper_{each}"]).all()), None)
    most = top_of(series["observed"], series["nowcast_upper"], series["median"], series[f"upper_{width or 50}"])
    most = max(most, 5.0, 2.0 * units.hide_below, units.suppressed_below) if units.unit == "count" else most
    nearby = [1.12 * value for value in (cuts[0], *(value for _, value in lines)) if value <= _HEADROOM * most]

    has_more_keys = (
        units.hide_below or units.suppressed_below or (series["nowcast_upper"] > series["nowcast_lower"]).any()
    )
    area = f"the area {place['figure_of']}" if place["figure_of"] else "its health service area"
    whose = f"The figures are of {area}." if isinstance(place["figure_of"], str) else ""
    drawing = Drawing(284 + _KEY_LINE * bool(has_more_keys) + _SOURCE_LINE * bool(whose))
    axes = Axes(drawing, curves.weeks, max([most, *nearby]), (50, 42, WIDTH - (6 if np.isnan(cuts[0]) else 54), 212))
    _titles(drawing, facts, place["location_name"])
    if whose:
        drawing.text(4, drawing.height - 5 - _SOURCE_LINE, cut(whose, 88), fill=GREY, font_size=9.5)
    if not np.isnan(cuts[0]):
        _activity_bands(axes, cuts)
    axes.value_labels(units, grid=bool(np.isnan(cuts[0])))
    axes.week_labels()

    reported, gap = ("Reported, at least", " or gap") if place["is_ever_at_least"] else ("Reported", "")
    keys: list[tuple[str, str, str | None, float]] = [(reported, _BLACK, None, 1.5)]
    keys += [("Forecast", _BLUE, None, 1.5)] * place["has_forecast"]
    for back, (label, dashes) in _SEASONS.items():
        if not np.isnan(series[str(back)]).all():
            axes.line(series[str(back)], _PALE, dashes=dashes)
            keys.append((label, _PALE, dashes, 1.0))
    if width:
        axes.band(series[f"lower_{width}"], series[f"upper_{width}"], _BLUE, 0.25)
        keys.insert(2, (f"Likely range ({width}%)", "#bfdcec", None, 9.0))
    has_nowcast = _nowcast(axes, series)
    axes.line(series["median"], _BLUE, 1.5)
    drawing.dots(axes.points(series["median"]), _BLUE, 4.5)
    if axes.reports(series["observed"], units, 1.5, 4.5):
        keys.append((f"Reported as <{units.suppressed_below}", SUPPRESSED_TINT, None, 6.0))
    if place["weeks_filling"] and pd.notna(place["latest_week"]):
        age = (np.datetime64(place["latest_week"], "D") - curves.weeks).astype(int) // 7
        is_exact = [not units.is_suppressed(value) for value in series["observed"]]
        is_filling = (age >= 0) & (age < place["weeks_filling"]) & is_exact
        filling = axes.points(np.where(is_filling, series["observed"], np.nan))
        drawing.dots(filling, _BLACK, 6.5)
        drawing.dots(filling, "#fff", 4.0)
        keys.append(("Still filling in", "", None, 0.0))
    keys += [("Likely when complete", _NOWCAST_TINT, None, 9.0)] * has_nowcast
    axes.cover_hidden(units)
    keys += [(f"Under {units.hide_below}{gap}: hidden", HIDDEN_TINT, None, 9.0)] * bool(units.hide_below)
    _thresholds(axes, lines[:_MOST_LINES])
    _key(drawing, keys)
    return drawing.image()


def _nowcast(axes: Axes, series: dict[str, Floats]) -> bool:
    """Draw the likely range of what the reports will come to, from the last final week. Tell if there is one."""
    is_open = series["nowcast_upper"] > series["nowcast_lower"]
    if not is_open.any():
        return False
    shown = np.arange(len(is_open)) >= is_open.argmax() - 1
    median, lower, upper = (
        np.where(shown, np.where(is_open, series[name], series["observed"]), np.nan) for name in _NOWCAST
    )
    axes.band(lower, upper, _BLACK, 0.22)
    axes.line(median, _BLACK, dashes=DOTTED)
    return True


def _titles(drawing: Drawing, facts: RoundFacts, name: str) -> None:
    subject = ("SIMULATED DATA. " if facts.about["simulated"] else "") + facts.subject.name
    by = f"{facts.own_label}." if facts.own_label else f"{facts.report.model}, recalibrated by recal."
    drawing.text(4, 15, cut(name, 48), font_size=14, font_weight="bold")
    drawing.text(4, 31, cut(f"{subject}, by week ending", 74), fill=GREY)
    drawing.text(
        4,
        drawing.height - 5,
        cut(f"Round of {day(facts.report.reference_date)}. {by}", 88),
        fill=GREY,
        font_size=9.5,
    )


def _activity_bands(axes: Axes, cuts: list[float]) -> None:
    for name, tint, low, high in zip(CLASSES, ACTIVITY_TINTS, [0, *cuts], [*cuts, np.inf], strict=True):
        top, height = axes.y(high), axes.y(low) - axes.y(high)
        if height > 0:
            axes.drawing.add("rect", x=axes.left, y=top, width=WIDTH - 2 - axes.left, height=height, fill=tint)
        if height >= 9:
            axes.drawing.text(WIDTH - 5, top + height / 2 + 3.5, name.capitalize(), "end", fill=GREY, font_size=10)


def _thresholds(axes: Axes, lines: list[tuple[str, float]]) -> None:
    for at, (text, value) in enumerate(lines):
        if shown := value <= axes.most:
            axes.rule(value, COLOURS["threshold"], "7 2 2 2")
        height = axes.y(value) - 3 if shown else axes.top + 11 * (at + 1)
        label = cut(text, 40) + ("" if shown else " (above this chart)")
        axes.drawing.text(axes.left + 3, height, label, fill=COLOURS["threshold"], font_size=10)


def _key(drawing: Drawing, keys: list[tuple[str, str, str | None, float]]) -> None:
    for at, (label, colour, dashes, width) in enumerate(keys):
        x, y = 4 + 130 * (at % 3), 246 + _KEY_LINE * (at // 3)
        if colour:
            drawing.stroke(f"M{x} {y - 4}h18", colour, width, dashes)
        else:
            drawing.dots([(x + 9, y - 4)], _BLACK, 6.5)
            drawing.dots([(x + 9, y - 4)], "#fff", 4.0)
        drawing.text(x + 23, y, label, font_size=10)
