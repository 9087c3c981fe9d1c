"""A page per location."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates, rc_context
from matplotlib.figure import Figure

from recal.control.arrays import Floats
from recal.evaluation.record import Record
from recal.report import charts, figures, pages, sentences, words
from recal.report.data import Data
from recal.report.outlook import BOUNDS, by_location, grids

RECORD_INTERVAL = 0.8  # as in the paper's Figure 1
SIDES = {"base": "base_", "recalibrated": ""}
_PARTS = {0.975: "95% upper bound", 0.5: "Median", 0.025: "95% lower bound"}
_LEADING = 3
_FAINT = 0.02  # spreads


@dataclass(frozen=True)
class Place:
    """One location's share of the data, small enough to hand to another process."""

    code: str
    curves: charts.Curves
    fan: dict[str, Floats]
    record: dict[str, Floats] | None
    words: dict[str, Any]


@dataclass(frozen=True)
class Places:
    sheet: charts.Sheet
    record_weeks: Floats
    each: list[Place]


def places(data: Data, briefs: Mapping[str, str]) -> Places:
    outlook, (sheet, curves) = data.outlook, charts.curves(data.outlook)
    codes, units = list(curves), outlook.units
    fan_weeks = pd.date_range(end=outlook.paged["target_end_date"].max(), periods=len(sheet.weeks), freq="7D")
    fan = grids(outlook.paged, [*BOUNDS.values(), "base_median", "base_lower_95", "base_upper_95"], codes, fan_weeks)

    past = data.record.where("horizon", outlook.horizon).at(RECORD_INTERVAL)
    ends = past["target_end_date"] if len(past) else fan_weeks
    record_weeks = pd.date_range(ends.min(), ends.max(), freq="7D")
    record = grids(past, ["observed", "lower", "upper", "base_lower", "base_upper"], codes, record_weeks)

    furthest = outlook.paged.groupby("location")["horizon"].max()
    parts = outlook.quantiles[outlook.quantiles["level"].isin(list(_PARTS))].sort_values(
        ["horizon", "level"], ascending=[True, False]
    )
    pulls = data.influences[data.influences["horizon"] == data.influences["location"].map(furthest)]
    parts_of, pulls_of = by_location(parts), by_location(pulls)
    levels_of = by_location(outlook.quantiles[["location", "horizon", "level", "value"]])
    intervals = data.record.at(0.95)[["location", "interval_level", "covered", "base_covered"]]
    scores_of = data.record.scores[["location", "levels", "wis", "base_wis"]].groupby("location")
    scores, held = dict(iter(scores_of)), dict(iter(intervals.groupby("location")))

    each = []
    for at, code in enumerate(codes):
        own = Record(scores.get(code, data.record.scores[:0]), held.get(code, intervals[:0]))
        rows = outlook.rows_of[code]
        ahead = [row for row in rows if row["ahead"]] or rows
        said = {
            "name": rows[0]["location_name"],
            "brief": briefs.get(code),
            "doubts": words.doubts(outlook, code),
            "said": words.two_sentences(rows[-1], units),
            "lines": [words.about_line(line, units) for line in outlook.lines.get(code, [])],
            "verdict": sentences.verdict(own, outlook.base_name, "Here, over the whole record"),
            "rows": rows,
            "ahead": ahead,
            "levels": [
                [(each["level"], each["value"]) for each in levels_of[code] if each["horizon"] == row["horizon"]]
                for row in ahead
            ],
            "parts": [row | {"label": _PARTS[row["level"]]} for row in parts_of.get(code, [])],
            "pulls": {name: _leading(pulls_of.get(code, []), name) for name in ("median", "width")},
        }
        own_fan, own_record = ({name: grid[at] * units.factor for name, grid in each.items()} for each in (fan, record))
        own_fan["observed"] = curves[code].series["observed"]
        each.append(
            Place(code, curves[code], own_fan, None if np.isnan(own_record["observed"]).all() else own_record, said)
        )
    return Places(sheet, dates.date2num(record_weeks), each)


def write_locations(folder: Path, some: Places, common: dict[str, Any]) -> None:
    units = common["units"]
    with rc_context(figures.STYLE):
        fan = figures.FanChart(Figure(), units, some.sheet.weeks)
        outlook = charts.OutlookChart(Figure(), some.sheet)
        chart = figures.RecordChart(Figure(), units, some.record_weeks, RECORD_INTERVAL)
        for place in some.each:
            sides = {}
            if (record := place.record) is not None:
                observed, top = record["observed"], figures.top_of(*record.values())
                for side, prefix in SIDES.items():
                    lower, upper = record[f"{prefix}lower"], record[f"{prefix}upper"]
                    sides[side] = {
                        "image": chart.draw(side, observed, lower, upper, top),
                        "held": ((lower <= observed) & (observed <= upper)).sum(),
                        "of": (~np.isnan(observed)).sum(),
                    }
            path = folder / pages.page_name(place.code)
            images = {"chart": outlook.draw(place.curves), "fan": fan.draw(place.fan), "sides": sides}
            pages.write(path, "location.html", **common, **place.words, **images)


def _leading(pulls: list[dict[str, Any]], name: str) -> list[dict[str, Any]]:
    strongest = sorted(pulls, key=lambda pull: -abs(pull[name]))[:_LEADING]
    return [{"up": pull[name] > 0, "meaning": pull["meaning"]} for pull in strongest if abs(pull[name]) > _FAINT]
