"""A round's front page: every place, and whether the forecasts can be trusted."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from recal.evaluation.record import SHOWN_INTERVALS, Record
from recal.hubs.us_states import NATION
from recal.report import addresses
from recal.report.drawing import chart, figures
from recal.report.facts.places import display_name
from recal.report.facts.record import RecordFacts
from recal.report.facts.round import grids
from recal.report.numbers import day
from recal.report.pages import cards, filling, maps, spreadsheet
from recal.report.statements import correction, direction, notices, record, thresholds

_MAP_INTERVAL = 0.95
_MOST_MAPPED = 60  # locations


def write(folder: Path, data: RecordFacts) -> None:
    facts = data.now
    first = facts.leading["location"]
    verdicts = [record.verdict(data.scored, facts.rival_name, "Over the whole record")]
    if len(data.recent.scores):
        last_week = day(data.scored.scores["target_end_date"].max())
        verdicts.append(record.verdict(data.recent, facts.rival_name, f"In the four weeks to {last_week}"))
    filling.write(
        folder / "index.html",
        "round.html",
        facts=facts,
        data=data,
        warnings=notices.warnings(facts) + notices.doubts(facts, first),
        cautions=record.cautions(data),
        card=cards.of_place(facts, first, chart.curves(facts)[first]),
        freshness=notices.freshness(facts),
        without_data=[display_name(name) for name in facts.without_data["location_name"]],
        likely=thresholds.likely_lines(facts),
        map=maps.of_round(facts, {code: addresses.in_round(code) for code in facts.rows_of}),
        by_direction={
            each: [place for place in facts.parts if place["shown_direction"] == each] for each in direction.STYLES
        },
        rows=[row for own in facts.rows_of.values() for row in own],
        weeks=dict(sorted(zip(facts.paged["horizon"], facts.paged["target_end_date"], strict=True))),
        per_capita=spreadsheet.is_per_capita(facts),
        verdicts=verdicts,
        caveats=record.caveats(data),
        record=[_record_row(label, each) for label, each in _stretches(data) if len(each.scores)],
        images=_record_figures(data),
        most_mapped=_MOST_MAPPED,
        differences=correction.differences(facts),
        own_share=correction.own_share(data),
    )


def _stretches(data: RecordFacts) -> list[tuple[str, Record]]:
    stretches = [("Last four weeks", data.recent), ("Whole record", data.scored)]
    horizons = sorted(data.scored.scores["horizon"].unique())
    stretches += [(f"Whole record, horizon {horizon}", data.scored.where("horizon", horizon)) for horizon in horizons]
    for code in data.now.locations["location"][data.now.locations["is_total"]]:
        if code not in data.scored.scores["location"].array:
            label = f"The {'nation' if code == NATION else 'total'}, scored apart"
            stretches.append((label, data.record.where("location", code)))
    return stretches


def _record_figures(data: RecordFacts) -> dict[str, Any]:
    facts, intervals = data.now, data.scored.intervals
    images: dict[str, Any] = {"calibration": None, "misses": None}
    if len(intervals):
        coverage = intervals.groupby("interval_level")[["base_covered", "covered"]].mean()
        images["calibration"] = figures.calibration(coverage.astype(float), facts.figure_label)
    places = facts.furthest[facts.furthest["is_part"] | (len(facts.furthest) == 1)]
    places = places[places["has_forecast"]]
    places = places[places.index.isin(places["median"].fillna(0).nlargest(_MOST_MAPPED).index)]
    rows = data.to_draw(_MAP_INTERVAL)
    if len(rows := rows[rows["location"].isin(places["location"])]):
        weeks = pd.date_range(rows["target_end_date"].min(), rows["target_end_date"].max(), freq="7D")
        names, days = list(places["location_name"]), weeks.to_numpy(dtype="datetime64[D]")
        images["misses"] = {}
        for prefix, side in (("base_", "base"), ("", "recalibrated")):
            above, below = rows["observed"] > rows[f"{prefix}upper"], rows["observed"] < rows[f"{prefix}lower"]
            misses = grids(rows.assign(miss=above.astype(float) - below), ["miss"], places["location"], weeks)["miss"]
            image = figures.miss_map(misses, names, days, facts.figure_label)
            images["misses"][side] = {"image": image, "above": above.sum(), "below": below.sum(), "of": len(rows)}
    return images


def _record_row(label: str, stretch: Record) -> dict[str, Any]:
    coverage = [(stretch.coverage(level), stretch.coverage(level, base=True)) for level in SHOWN_INTERVALS]
    relative = stretch.relative()
    judged = "" if np.isnan(relative) or round(relative, 2) == 1 else "better" if relative < 1 else "worse"
    return {"label": label, "count": len(stretch.scores), "coverage": coverage, "relative": relative, "judged": judged}
