"""`recal compare`: the stored methods' figures side by side."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

import pandas as pd

from recal import sql, tables
from recal.errors import RecalError, unknown
from recal.evaluation.record import Record
from recal.hubs.us_states import NATION
from recal.settings import OWN_MODEL
from recal.store.selection import Result

QUICK_METHODS = ("pid", "pi", "p", "aci", "multiqt")  # `paper` takes minutes, so it runs only when named
_SERIES = ["hub", "model", "target", "simulated"]
_HEADINGS = {
    "forecasts": ("n", "{:,.0f}"),
    "levels": ("levels", "{:.0f}"),
    "wis": ("WIS", "{:,.4g}"),
    "dispersion": ("spread", "{:,.4g}"),
    "overprediction": ("over", "{:,.4g}"),
    "underprediction": ("under", "{:,.4g}"),
    "relative_wis": ("rel WIS", "{:.3f}"),
    "relative_wis_low": ("low", "{:.3f}"),
    "relative_wis_high": ("high", "{:.3f}"),
    "relative_log_wis": ("rel log", "{:.3f}"),
    "relative_wis_flat": ("vs flat", "{:.3f}"),
    "coverage_50": ("50%", "{:.3f}"),
    "coverage_80": ("80%", "{:.3f}"),
    "coverage_95": ("95%", "{:.3f}"),
    "coverage_gap": ("gap", "{:.3f}"),
    "width_95": ("width", "{:,.4g}"),
    "longest_miss_95": ("run", "{:.1f}"),
    "worst_miss_95": ("worst", "{:.0f}"),
    "nation_relative_wis": ("US rel", "{:.3f}"),
    "nation_coverage_95": ("US 95%", "{:.3f}"),
}
_KEY = """\
WIS = spread + over + under. rel: over the base's on the same forecasts and levels; below 1 is better.
low, high: a 95% block-bootstrap interval for rel WIS. gap: mean |coverage - nominal|. width: of the 95% interval.
run, worst: a location and horizon's longest run of 95% misses, on average and at most.
vs flat: for recal's own forecast, its WIS over that of saying that the latest week will stay.
US: the nation, scored apart. Unless they are all there is, it and the territories are in no other figure."""


def compare(
    connection: sql.Connection,
    results: Sequence[Result],
    by: Sequence[str] = (),
    locations: Sequence[str] | None = None,
    through: date | None = None,
) -> pd.DataFrame:
    """Return a row of figures per result and group of ``by``, and one for the base on the fullest method's rows."""
    valid = sql.column(connection, "select distinct location from locations order by all")
    if stray := [code for code in locations or [] if code not in valid]:
        raise unknown("location", stray[0], valid)
    simulated = dict(connection.execute("select hub, simulated from hubs").fetchall())
    by, rows = list(dict.fromkeys(by)), []
    for series, methods in groupby(sorted(results), key=lambda result: result[:3]):
        keys = dict(zip(_SERIES, (*series, simulated[series[0]]), strict=True))
        records = {result.method: Record.load(connection, result, through) for result in methods}
        own = [Result(series[0], series[1], series[2], method) for method in records if series[1] == OWN_MODEL]
        flat = {result.method: records[result.method].against_flat(connection, result, through) for result in own}
        records["base"] = max(records.values(), key=lambda record: record.scores["levels"].sum())
        for method in sorted(records, key=lambda method: (method != "base", method != "pid", method)):
            record = records[method].where("location", locations) if locations else records[method].counted()
            apart = records[method].where(
                "location", [] if locations or NATION in record.scores["location"].array else NATION
            )
            nation = {tuple(group.values()): part for group, part in _groups(apart, by)}
            rival = flat.get(method, Record(record.scores[:0], record.intervals[:0]))
            rival = rival.where("location", locations) if locations else rival.counted()
            against_flat = {tuple(group.values()): part.relative() for group, part in _groups(rival, by)}
            for group, part in _groups(record, by):
                key, is_base = tuple(group.values()), method == "base"
                figures = part.figures(base=is_base) | _of_the_nation(nation.get(key), base=is_base)
                figures["relative_wis_flat"] = against_flat.get(key, math.nan)
                rows.append({**keys, **group, "method": method, **figures})
    if not rows:
        raise RecalError("No chosen forecast has an observed outcome yet, so there is nothing to compare.")
    return pd.DataFrame(rows).sort_values([*_SERIES, *by], kind="stable", ignore_index=True)


def _of_the_nation(record: Record | None, *, base: bool) -> dict[str, float]:
    if record is None:
        return dict.fromkeys(("nation_relative_wis", "nation_coverage_95"), math.nan)
    return {
        "nation_relative_wis": 1.0 if base else record.relative(),
        "nation_coverage_95": record.coverage(0.95, base=base),
    }


def _groups(record: Record, by: Sequence[str]) -> Iterator[tuple[dict[str, object], Record]]:
    if not by:
        yield from [({}, record)] if len(record.scores) else []
        return
    intervals = dict(iter(record.intervals.groupby(by[0])))
    for value, scores in record.scores.groupby(by[0]):
        for rest, part in _groups(Record(scores, intervals.get(value, record.intervals[:0])), by[1:]):
            yield {by[0]: value, **rest}, part


def as_text(table: pd.DataFrame) -> str:
    labels = [column for column in table if column not in (*_SERIES, *_HEADINGS)]
    blocks = []
    for (hub, model, target, simulated), rows in table.groupby(_SERIES):
        cells = [
            [*(row[label] for label in labels), *(_cell(row[name], form) for name, (_, form) in _HEADINGS.items())]
            for row in rows.to_dict("records")
        ]
        title = f"{hub}, {model}, {target}{' (SIMULATED DATA)' if simulated else ''}"
        headings = [*labels, *(heading for heading, _ in _HEADINGS.values())]
        blocks.append(f"{tables.one_line(title)}\n{tables.as_table(headings, cells)}")
    return "\n\n".join([*blocks, _KEY])


def _cell(value: float, form: str) -> str:
    if pd.isna(value):
        return ""
    return f"{value:,.0f}" if form.endswith("g}") and abs(value) >= 1000 else form.format(value)
