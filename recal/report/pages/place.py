"""A place's page in a round: each week's forecast, its record there, and why it moved."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from recal.report import addresses
from recal.report.drawing import chart, figures
from recal.report.drawing.svg import top_of
from recal.report.facts.record import RecordFacts
from recal.report.facts.round import by_location, grids
from recal.report.pages import cards, filling
from recal.report.statements import notices, record

RECORD_INTERVAL = 0.8  # as in the paper's Figure 1
SIDES = {"base": "base_", "recalibrated": ""}
_PARTS = {0.975: "95% upper bound", 0.5: "Median", 0.025: "95% lower bound"}
_LEADING = 3
_NOWCASTS_LISTED = 4  # weeks
_FAINT = 0.02  # spreads


def write_each(folder: Path, data: RecordFacts) -> None:
    facts, curves = data.now, chart.curves(data.now)
    furthest = facts.paged.groupby("location")["horizon"].max()
    parts = facts.quantiles[facts.quantiles["level"].isin(list(_PARTS))].dropna(subset="adjustment")
    parts_of = by_location(parts.sort_values(["horizon", "level"], ascending=[True, False]))
    pulls_of = by_location(data.influences[data.influences["horizon"] == data.influences["location"].map(furthest)])
    is_shown = facts.quantiles["value"] >= (facts.units.hide_below or -np.inf)
    levels_of = by_location(facts.quantiles[is_shown][["location", "horizon", "level", "value"]])
    nowcasts_of = by_location(facts.nowcasts)
    verdicts = record.verdicts_by_location(data)
    warnings, cautions = notices.warnings(facts), record.cautions(data)
    activity = {(code, horizon): chances for code, horizon, chances in data.activity.itertuples(index=False)}

    for (code, own), sides in zip(curves.items(), _record_figures(data, list(curves)), strict=True):
        rows = facts.rows_of[code]
        ahead = [row for row in rows if row["ahead"]] or rows
        filling.write(
            folder / addresses.in_round(code),
            "place.html",
            facts=facts,
            warnings=warnings + notices.doubts(facts, code),
            cautions=cautions,
            card=cards.of_place(facts, code, own),
            brief=facts.briefs.get(code),
            verdict=verdicts.get(code, "No forecast here could be scored yet."),
            nowcasts=nowcasts_of.get(code, [])[-_NOWCASTS_LISTED:],
            rows=rows,
            ahead=ahead,
            activity=[(row, activity[code, row["horizon"]]) for row in ahead if (code, row["horizon"]) in activity],
            levels=[
                [
                    (each["level"], each["value"])
                    for each in levels_of.get(code, [])
                    if each["horizon"] == row["horizon"]
                ]
                for row in ahead
            ],
            parts=[row | {"label": _PARTS[row["level"]]} for row in parts_of.get(code, [])],
            pulls={name: _leading(pulls_of.get(code, []), name) for name in ("median", "width")},
            fan=figures.fan(own, facts.units, facts.figure_label),
            sides=sides,
        )


def _record_figures(data: RecordFacts, codes: list[str]) -> Iterator[dict[str, Any]]:
    """Yield each location's two sides of the record, or none if it has no outcome yet."""
    facts, past = data.now, data.to_draw(RECORD_INTERVAL)
    if past.empty:
        yield from ({} for _ in codes)
        return
    weeks = pd.date_range(past["target_end_date"].min(), past["target_end_date"].max(), freq="7D")
    laid_out = grids(past, ["observed", "lower", "upper", "base_lower", "base_upper"], codes, weeks)
    days, units = weeks.to_numpy(dtype="datetime64[D]"), facts.units
    for at in range(len(codes)):
        own, sides = {name: grid[at] * units.factor for name, grid in laid_out.items()}, {}
        for side, prefix in SIDES.items() if not np.isnan(own["observed"]).all() else ():
            observed, lower, upper = sizes = [own["observed"], own[f"{prefix}lower"], own[f"{prefix}upper"]]
            image = figures.record(days, sizes, top_of(*own.values()), side, units, RECORD_INTERVAL, facts.figure_label)
            held = ((lower <= observed) & (observed <= upper)).sum()
            sides[side] = {"image": image, "held": held, "of": (~np.isnan(observed)).sum()}
        yield sides


def _leading(pulls: list[dict[str, Any]], name: str) -> list[dict[str, Any]]:
    strongest = sorted(pulls, key=lambda pull: -abs(pull[name]))[:_LEADING]
    return [{"up": pull[name] > 0, "meaning": pull["meaning"]} for pull in strongest if abs(pull[name]) > _FAINT]
