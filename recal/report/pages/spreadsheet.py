"""A round's forecasts as a table: `forecasts.csv`. What the pages withhold or hide is blank."""

from pathlib import Path

import pandas as pd

from recal import tables
from recal.report.addresses import SPREADSHEET
from recal.report.facts.round import BOUNDS, RoundFacts

_COLUMNS = [prefix + name for name in BOUNDS.values() for prefix in ("", "base_")]


def write(folder: Path, facts: RoundFacts) -> None:
    (folder / SPREADSHEET).write_text(tables.frame_as_csv(table(facts)), encoding="utf-8-sig")


def table(facts: RoundFacts) -> pd.DataFrame:
    rows, units = facts.forecasts, facts.units
    sizes = rows[["latest", *_COLUMNS, "latest_expected"]].assign(latest=rows["latest"].mask(rows["is_at_least"]))
    if units.hide_below:
        sizes = sizes.mask(sizes < units.hide_below)
    of_reports = sizes[["latest", "latest_expected"]]
    is_stand_in = (of_reports > 0) & (of_reports < units.suppressed_below)
    sizes[list(of_reports)] = of_reports.mask(is_stand_in)
    expected = sizes.pop("latest_expected")
    if is_per_capita(facts):
        sizes = sizes.join((1e5 * sizes).div(rows["population"], axis=0).add_suffix("_per_100k"))

    digits = 2 if units.unit == "count" else 6
    of_places = pd.DataFrame([facts.places[code] for code in rows["location"]], index=rows.index)
    keys = {**facts.report._asdict(), "simulated": facts.about["simulated"], "unit": units.unit}
    whole = (
        pd.DataFrame(keys, index=rows.index)
        .join(rows[["location", "location_name", "horizon"]])
        .assign(target_end_date=rows["target_end_date"].dt.date)
        .join(sizes.round(digits))
        .assign(
            latest_expected=expected.round(digits),
            chance_of_rise=rows["chance_of_rise"].round(4),
            trend=rows["trend"],
            too_small=rows["too_small"],
            latest_activity=of_places["activity"],
            direction=of_places["shown_direction"],
            chance_growing=of_places["chance_growing"].where(rows["has_forecast"]).round(2),
            hidden_below=units.hide_below or None,
        )
    )
    if units.suppressed_below:
        latest = whole["latest"].astype(object).mask(is_stand_in["latest"], f"<{units.suppressed_below}")
        whole = whole.assign(latest=latest, suppressed_below=units.suppressed_below)
    return whole.assign(figure_of=of_places["figure_of"]) if of_places["figure_of"].notna().any() else whole


def is_per_capita(facts: RoundFacts) -> bool:
    return facts.units.unit == "count" and bool(facts.forecasts["population"].notna().any())
