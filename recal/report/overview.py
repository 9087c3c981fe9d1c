"""The round's front page, and its table as CSV."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates, rc_context
from matplotlib.figure import Figure

from recal import tables
from recal.evaluation.record import SHOWN_INTERVALS, Record
from recal.hubs.us_states import NATION
from recal.report import figures, pages, sentences
from recal.report.data import BOUNDS, Data
from recal.report.numbers import day
from recal.report.tiles import tiles

_MAP_INTERVAL = 0.95
_COLUMNS = [prefix + name for name in BOUNDS.values() for prefix in ("", "base_")]


def write_overview(folder: Path, data: Data, common: dict[str, Any], said: list[str]) -> None:
    base, grid = data.base_name, tiles(data.furthest)
    stretches = [("Last four weeks", data.recent), ("Whole record", data.scored)]
    horizons = sorted(data.scored.scores["horizon"].unique())
    stretches += [(f"Whole record, horizon {horizon}", data.scored.where("horizon", horizon)) for horizon in horizons]
    if NATION not in data.scored.scores["location"].array:
        stretches.append(("The nation, scored apart", data.record.where("location", NATION)))
    last_week = data.scored.scores["target_end_date"].max()
    recently = f"In the four weeks to {day(last_week)}" if pd.notna(last_week) else "Lately"
    with rc_context(figures.STYLE):
        images = {"ranked": None if grid or data.furthest.empty else _ranked(data), **record_figures(data)}
    pages.write(
        folder / "index.html",
        "overview.html",
        **common,
        said=said,
        tiles=grid,
        images=images,
        rows=list(data.paged.itertuples()),
        weeks=dict(sorted(zip(data.paged["horizon"], data.paged["target_end_date"], strict=True))),
        per_capita=_per_capita(data),
        unlisted=data.forecasts["location"].nunique() - data.paged["location"].nunique(),
        interpolated=data.quantiles["interpolated"].any(),
        verdicts=[
            sentences.verdict(data.scored, base, "Over the whole record"),
            *([sentences.verdict(data.recent, base, recently)] if len(data.recent.scores) else []),
        ],
        caveats=sentences.caveats(data),
        record=[_record_row(label, record) for label, record in stretches if len(record.scores)],
    )
    (folder / "forecasts.csv").write_text(tables.frame_as_csv(table(data)), encoding="utf-8-sig")


def table(data: Data) -> pd.DataFrame:
    rows = data.forecasts
    keys = {**data.edition._asdict(), "simulated": data.about["simulated"], "unit": data.units.unit}
    values = rows[["latest", *_COLUMNS]]
    if _per_capita(data):
        values = values.join((1e5 * values).div(rows["population"], axis=0).add_suffix("_per_100k"))
    named = rows[["location", "location_name", "horizon"]].assign(target_end_date=rows["target_end_date"].dt.date)
    return pd.DataFrame(keys, index=rows.index).join([named, values.round(2 if data.units.unit == "count" else 6)])


def record_figures(data: Data) -> dict[str, Any]:
    intervals = data.scored.intervals
    images: dict[str, Any] = {"calibration": None, "misses": None}
    if len(intervals):
        coverage = intervals.groupby("interval_level")[["base_covered", "covered"]].mean()
        images["calibration"] = figures.calibration(Figure(), coverage)
    places = data.furthest[data.furthest["is_part"] | (len(data.furthest) == 1)]
    rows = data.record.where("horizon", data.horizon).at(_MAP_INTERVAL)
    if len(rows := rows[rows["location"].isin(places["location"])]):
        weeks = pd.date_range(rows["target_end_date"].min(), rows["target_end_date"].max(), freq="7D")
        labels = [name[:24] for name in places["location_name"]]
        images["misses"] = {}
        for prefix, side in (("base_", "base"), ("", "recalibrated")):
            above, below = rows["observed"] > rows[f"{prefix}upper"], rows["observed"] < rows[f"{prefix}lower"]
            grid = rows.assign(miss=above.astype(float) - below).pivot(
                index="location", columns="target_end_date", values="miss"
            )
            misses = grid.reindex(index=places["location"], columns=weeks).to_numpy()
            image = figures.miss_map(Figure(), misses, labels, dates.date2num(weeks))
            images["misses"][side] = {"image": image, "above": above.sum(), "below": below.sum(), "of": len(rows)}
    return images


def _per_capita(data: Data) -> bool:
    return data.units.unit == "count" and bool(data.forecasts["population"].notna().any())


def _ranked(data: Data) -> str:
    rows = data.furthest.set_index("location_name")
    if _per_capita(data) and rows["population"].notna().all():
        values, label = (1e5 * rows[_COLUMNS]).div(rows["population"].to_numpy(), axis=0), "Per 100,000 per week"
    else:
        values, label = rows[_COLUMNS] * data.units.factor, data.units.axis
    return figures.ranked(Figure(), values.sort_values("median", ascending=False), label)


def _record_row(label: str, record: Record) -> dict[str, Any]:
    coverage = [(record.coverage(level), record.coverage(level, base=True)) for level in SHOWN_INTERVALS]
    relative = record.relative()
    judged = "" if np.isnan(relative) or round(relative, 2) == 1 else "better" if relative < 1 else "worse"
    return {"label": label, "count": len(record.scores), "coverage": coverage, "relative": relative, "judged": judged}
