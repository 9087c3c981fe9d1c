"""A page per location."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from recal.report import charts, figures, pages, sentences, words
from recal.report.data import Data
from recal.report.outlook import by_location, grids
from recal.report.svg import top_of

RECORD_INTERVAL = 0.8  # as in the paper's Figure 1
SIDES = {"base": "base_", "recalibrated": ""}
_PARTS = {0.975: "95% upper bound", 0.5: "Median", 0.025: "95% lower bound"}
_LEADING = 3
_NOWCASTS_LISTED = 4  # weeks
_FAINT = 0.02  # spreads


def write_locations(folder: Path, data: Data, common: dict[str, Any]) -> None:
    outlook, curves = data.outlook, charts.curves(data.outlook)
    furthest = outlook.paged.groupby("location")["horizon"].max()
    parts = outlook.quantiles[outlook.quantiles["level"].isin(list(_PARTS))]
    parts_of = by_location(parts.sort_values(["horizon", "level"], ascending=[True, False]))
    pulls_of = by_location(data.influences[data.influences["horizon"] == data.influences["location"].map(furthest)])
    levels_of = by_location(outlook.quantiles[["location", "horizon", "level", "value"]])
    nowcasts_of = by_location(outlook.nowcasts)
    verdicts = sentences.verdicts_by_location(data)
    activity = {(code, horizon): chances for code, horizon, chances in data.activity.itertuples(index=False)}

    for (code, own), sides in zip(curves.items(), _record_figures(data, list(curves)), strict=True):
        rows = outlook.rows_of[code]
        ahead = [row for row in rows if row["ahead"]] or rows
        pages.write(
            folder / pages.page_name(code),
            "location.html",
            **common,
            card=words.card(outlook, code, own),
            name=rows[0]["location_name"],
            brief=outlook.briefs.get(code),
            doubts=words.doubts(outlook, code),
            verdict=verdicts.get(code, "No forecast here could be scored yet."),
            nowcasts=nowcasts_of.get(code, [])[-_NOWCASTS_LISTED:],
            rows=rows,
            ahead=ahead,
            activity=[(row, activity[code, row["horizon"]]) for row in ahead if (code, row["horizon"]) in activity],
            levels=[
                [(each["level"], each["value"]) for each in levels_of[code] if each["horizon"] == row["horizon"]]
                for row in ahead
            ],
            parts=[row | {"label": _PARTS[row["level"]]} for row in parts_of.get(code, [])],
            pulls={name: _leading(pulls_of.get(code, []), name) for name in ("median", "width")},
            fan=figures.fan(own, outlook.units, outlook.figure_label),
            sides=sides,
        )


def _record_figures(data: Data, codes: list[str]) -> Iterator[dict[str, Any]]:
    """Yield each location's two sides of the record, or none if it has no outcome yet."""
    outlook, past = data.outlook, data.record.where("horizon", data.outlook.horizon).at(RECORD_INTERVAL)
    if past.empty:
        yield from ({} for _ in codes)
        return
    weeks = pd.date_range(past["target_end_date"].min(), past["target_end_date"].max(), freq="7D")
    record = grids(past, ["observed", "lower", "upper", "base_lower", "base_upper"], codes, weeks)
    days, units = weeks.to_numpy(dtype="datetime64[D]"), outlook.units
    for at in range(len(codes)):
        own, sides = {name: grid[at] * units.factor for name, grid in record.items()}, {}
        for side, prefix in SIDES.items() if not np.isnan(own["observed"]).all() else ():
            observed, lower, upper = sizes = [own["observed"], own[f"{prefix}lower"], own[f"{prefix}upper"]]
            image = figures.record(
                days, sizes, top_of(*own.values()), side, units, RECORD_INTERVAL, outlook.figure_label
            )
            held = ((lower <= observed) & (observed <= upper)).sum()
            sides[side] = {"image": image, "held": held, "of": (~np.isnan(observed)).sum()}
        yield sides


def _leading(pulls: list[dict[str, Any]], name: str) -> list[dict[str, Any]]:
    strongest = sorted(pulls, key=lambda pull: -abs(pull[name]))[:_LEADING]
    return [{"up": pull[name] > 0, "meaning": pull["meaning"]} for pull in strongest if abs(pull[name]) > _FAINT]
