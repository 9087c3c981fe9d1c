"""A round in a few lines and a table, for Prefect to show."""

import json
import re
from typing import Any

from recal.report.facts.record import RecordFacts
from recal.report.facts.round import RoundFacts
from recal.report.pages import spreadsheet
from recal.report.statements import direction, notices, outlook, record

_BOUNDS = ["median", "lower_95", "upper_95"]
_COLUMNS = ["location_name", "target_end_date", "simulated", "direction", "trend", *_BOUNDS]


def markdown(data: RecordFacts) -> str:
    facts, place = data.now, data.now.leading
    expected = [f"{each}." for each in outlook.outlook(place) if each]
    expected.append(outlook.likely_range(place, facts.rows_of[place["location"]][-1], facts.units))
    lines = [
        f"{facts.subject.name}, round of {facts.report.reference_date}",
        *notices.warnings(facts),
        *notices.doubts(facts),
        " ".join([f"{place['location_name']}: {direction.with_pace(place)}.", *expected]),
        *filter(None, [notices.whose_figures(place), direction.across(facts.parts), notices.suppressed(facts.units)]),
        *record.cautions(data),
    ]
    return "## " + "\n\n".join(re.sub(r"([\\`*_\[\]<>#|!&~])", r"\\\1", line) for line in lines)


def table(facts: RoundFacts) -> list[dict[str, Any]]:
    rows = spreadsheet.table(facts).loc[facts.paged.index, [*_COLUMNS, *(f"base_{name}" for name in _BOUNDS)]]
    return list(json.loads(rows.astype({"target_end_date": str}).to_json(orient="records")))
