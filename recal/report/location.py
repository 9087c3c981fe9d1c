"""A page per location."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates, rc_context
from matplotlib.figure import Figure

from recal.control.arrays import Floats
from recal.evaluation.record import Record
from recal.report import figures, pages, sentences
from recal.report.data import BOUNDS, Data

RECORD_INTERVAL = 0.8  # as in the paper's Figure 1
SIDES = {"base": "base_", "recalibrated": ""}
_PARTS = {0.975: "95% upper bound", 0.5: "Median", 0.025: "95% lower bound"}
_RECENT_WEEKS = 16
_LEADING = 3
_FAINT = 0.02  # spreads


@dataclass(frozen=True)
class Place:
    """One location's share of the data, small enough to hand to another process."""

    code: str
    fan: dict[str, Floats]
    record: dict[str, Floats] | None
    words: dict[str, Any]


@dataclass(frozen=True)
class Places:
    fan_weeks: Floats
    record_weeks: Floats
    each: list[Place]


def places(data: Data) -> Places:
    codes = data.paged["location"].unique()
    last = data.forecasts["target_end_date"].max()
    fan_weeks = pd.date_range(end=last, periods=_RECENT_WEEKS + data.forecasts["horizon"].nunique(), freq="7D")
    observed = data.observations.assign(observed=data.observations["observation"].clip(lower=0))
    bounds = [*BOUNDS.values(), "base_median", "base_lower_95", "base_upper_95"]
    fan = _grids(data.paged, bounds, codes, fan_weeks) | _grids(observed, ["observed"], codes, fan_weeks)

    past = data.record.where("horizon", data.horizon).at(RECORD_INTERVAL)
    ends = past["target_end_date"] if len(past) else fan_weeks
    record_weeks = pd.date_range(ends.min(), ends.max(), freq="7D")
    record = _grids(past, ["observed", "lower", "upper", "base_lower", "base_upper"], codes, record_weeks)

    furthest = data.paged.groupby("location")["horizon"].max()
    parts = data.quantiles[data.quantiles["level"].isin(list(_PARTS))].sort_values(
        ["horizon", "level"], ascending=[True, False]
    )
    pulls = data.influences[data.influences["horizon"] == data.influences["location"].map(furthest)]
    rows_of, parts_of, pulls_of = (_by_location(rows) for rows in (data.paged, parts, pulls))
    intervals = data.record.at(0.95)[["location", "interval_level", "covered", "base_covered"]]
    scores_of = data.record.scores[["location", "levels", "wis", "base_wis"]].groupby("location")
    scores, held = dict(iter(scores_of)), dict(iter(intervals.groupby("location")))

    each = []
    for at, code in enumerate(codes):
        own = Record(scores.get(code, data.record.scores[:0]), held.get(code, intervals[:0]))
        words = {
            "name": rows_of[code][0]["location_name"],
            "expectation": sentences.expectation(rows_of[code][-1], data.units),
            "verdict": sentences.verdict(own, data.base_name, "Here, over the whole record"),
            "rows": rows_of[code],
            "parts": [row | {"label": _PARTS[row["level"]]} for row in parts_of.get(code, [])],
            "pulls": {name: _leading(pulls_of.get(code, []), name) for name in ("median", "width")},
        }
        drawn = [{name: grid[at] * data.units.factor for name, grid in grids.items()} for grids in (fan, record)]
        each.append(Place(code, drawn[0], None if np.isnan(drawn[1]["observed"]).all() else drawn[1], words))
    return Places(dates.date2num(fan_weeks), dates.date2num(record_weeks), each)


def write_locations(folder: Path, some: Places, common: dict[str, Any]) -> None:
    units = common["units"]
    with rc_context(figures.STYLE):
        fan = figures.FanChart(Figure(), units, some.fan_weeks)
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
            pages.write(path, "location.html", **common, **place.words, fan=fan.draw(place.fan), sides=sides)


def _grids(rows: pd.DataFrame, columns: list[str], codes: Any, weeks: pd.DatetimeIndex) -> dict[str, Floats]:
    """Lay each column out as (locations, weeks), with NaN in the gaps."""
    indexed = rows.drop_duplicates(keys := ["location", "target_end_date"], keep="last").set_index(keys)[columns]
    full = indexed.reindex(pd.MultiIndex.from_product([codes, weeks]))
    return {column: full[column].to_numpy(dtype=float).reshape(len(codes), len(weeks)) for column in columns}


def _by_location(rows: pd.DataFrame) -> dict[str, list[dict[str, Any]]]:
    grouped: dict[str, list[dict[str, Any]]] = {}
    for row in rows.to_dict("records"):
        grouped.setdefault(row["location"], []).append(row)
    return grouped


def _leading(pulls: list[dict[str, Any]], name: str) -> list[dict[str, Any]]:
    strongest = sorted(pulls, key=lambda pull: -abs(pull[name]))[:_LEADING]
    return [{"up": pull[name] > 0, "meaning": pull["meaning"]} for pull in strongest if abs(pull[name]) > _FAINT]
