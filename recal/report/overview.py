"""The round's front page, and its table as CSV."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from recal import tables
from recal.evaluation.record import SHOWN_INTERVALS, Record
from recal.hubs.us_states import NATION
from recal.report import charts, figures, pages, sentences, words
from recal.report.data import Data
from recal.report.numbers import day
from recal.report.outlook import BOUNDS, Outlook, grids
from recal.report.tiles import tiles

_MAP_INTERVAL = 0.95
_MOST_MAPPED = 60  # locations
_COLUMNS = [prefix + name for name in BOUNDS.values() for prefix in ("", "base_")]


def write_overview(folder: Path, data: Data, common: dict[str, Any]) -> None:
    outlook = data.outlook
    base, places = outlook.rival_name, outlook.situations
    stretches = [("Last four weeks", data.recent), ("Whole record", data.scored)]
    horizons = sorted(data.scored.scores["horizon"].unique())
    stretches += [(f"Whole record, horizon {horizon}", data.scored.where("horizon", horizon)) for horizon in horizons]
    if NATION not in data.scored.scores["location"].array:
        stretches.append(("The nation, scored apart", data.record.where("location", NATION)))
    last_week = data.scored.scores["target_end_date"].max()
    recently = f"In the four weeks to {day(last_week)}" if pd.notna(last_week) else "Lately"
    first = outlook.leading["location"]
    pages.write(
        folder / "index.html",
        "overview.html",
        **common,
        leading=outlook.leading,
        card=words.card(outlook, first, charts.curves(outlook)[first]),
        places=places,
        paged=outlook.rows_of,
        most_mapped=_MOST_MAPPED,
        rated=any(row["activity"] for row in places.values()),
        statement_record=data.statement_record.to_dict("records"),
        across=words.across_locations(outlook),
        counts=words.trend_counts(outlook),
        likely=words.likely_lines(outlook),
        has_lines=bool(outlook.lines),
        freshness=sentences.freshness(outlook),
        differences=sentences.differences(outlook),
        own_share=sentences.own_share(data),
        members=data.members.to_dict("records"),
        nowcast_record=outlook.nowcast_record.to_dict("records"),
        has_nowcasts=bool(len(outlook.nowcasts)),
        trend_record=data.trend_record.to_dict("records"),
        tiles=tiles(list(places.values())),
        by_trend={
            trend: [row for row in places.values() if row["shown_trend"] == trend and row["is_part"]]
            for trend in words.TRENDS
        },
        images=record_figures(data),
        rows=list(outlook.paged.itertuples()),
        weeks=dict(sorted(zip(outlook.paged["horizon"], outlook.paged["target_end_date"], strict=True))),
        per_capita=_per_capita(outlook),
        unlisted=outlook.forecasts["location"].nunique() - outlook.paged["location"].nunique(),
        interpolated=outlook.quantiles["interpolated"].any(),
        verdicts=[
            sentences.verdict(data.scored, base, "Over the whole record"),
            *([sentences.verdict(data.recent, base, recently)] if len(data.recent.scores) else []),
        ],
        caveats=sentences.caveats(data),
        record=[_record_row(label, record) for label, record in stretches if len(record.scores)],
    )
    (folder / "forecasts.csv").write_text(tables.frame_as_csv(table(outlook)), encoding="utf-8-sig")


def table(outlook: Outlook) -> pd.DataFrame:
    rows = outlook.forecasts
    keys = {**outlook.edition._asdict(), "simulated": outlook.about["simulated"], "unit": outlook.units.unit}
    values = rows[["latest", *_COLUMNS]]
    if _per_capita(outlook):
        values = values.join((1e5 * values).div(rows["population"], axis=0).add_suffix("_per_100k"))
    named = rows[["location", "location_name", "horizon"]].assign(target_end_date=rows["target_end_date"].dt.date)
    digits = 2 if outlook.units.unit == "count" else 6
    trend = rows[["latest_expected", "chance_of_rise", "trend", "too_small"]].round(
        {"latest_expected": digits, "chance_of_rise": 4}
    )
    now = rows["location"].map({code: row["activity"] for code, row in outlook.situations.items()})
    return pd.DataFrame(keys, index=rows.index).join([named, values.round(digits), trend]).assign(latest_activity=now)


def record_figures(data: Data) -> dict[str, Any]:
    outlook, intervals = data.outlook, data.scored.intervals
    images: dict[str, Any] = {"calibration": None, "misses": None}
    if len(intervals):
        coverage = intervals.groupby("interval_level")[["base_covered", "covered"]].mean()
        images["calibration"] = figures.calibration(coverage.astype(float), outlook.figure_label)
    places = outlook.furthest[outlook.furthest["is_part"] | (len(outlook.furthest) == 1)]
    places = places[places.index.isin(places["median"].fillna(0).nlargest(_MOST_MAPPED).index)]
    rows = data.record.where("horizon", outlook.horizon).at(_MAP_INTERVAL)
    if len(rows := rows[rows["location"].isin(places["location"])]):
        weeks = pd.date_range(rows["target_end_date"].min(), rows["target_end_date"].max(), freq="7D")
        names, days = list(places["location_name"]), weeks.to_numpy(dtype="datetime64[D]")
        images["misses"] = {}
        for prefix, side in (("base_", "base"), ("", "recalibrated")):
            above, below = rows["observed"] > rows[f"{prefix}upper"], rows["observed"] < rows[f"{prefix}lower"]
            misses = grids(rows.assign(miss=above.astype(float) - below), ["miss"], places["location"], weeks)["miss"]
            image = figures.miss_map(misses, names, days, outlook.figure_label)
            images["misses"][side] = {"image": image, "above": above.sum(), "below": below.sum(), "of": len(rows)}
    return images


def _per_capita(outlook: Outlook) -> bool:
    return outlook.units.unit == "count" and bool(outlook.forecasts["population"].notna().any())


def _record_row(label: str, record: Record) -> dict[str, Any]:
    coverage = [(record.coverage(level), record.coverage(level, base=True)) for level in SHOWN_INTERVALS]
    relative = record.relative()
    judged = "" if np.isnan(relative) or round(relative, 2) == 1 else "better" if relative < 1 else "worse"
    return {"label": label, "count": len(record.scores), "coverage": coverage, "relative": relative, "judged": judged}
