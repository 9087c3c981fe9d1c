"""The layout of the US and European COVID-19 Forecast Hubs, from before the hubverse."""

import re
from datetime import date, timedelta

from recal.hubs.layout import Constants, Layout, Table

_TRUTH = re.compile(r"(?:.*/)?truth[^/]*-Incident[ _](Death|Case|Hosp)\w*\.(?:csv|parquet)", re.IGNORECASE)


def _submission_monday(named: date) -> date:
    return named + timedelta(days=-named.weekday() % 7)


def _observation_files(paths: list[str]) -> dict[str, Constants]:
    """Choose one truth file per target: the least nested, and then JHU's, which both hubs scored against."""
    chosen: dict[str, str] = {}
    for path in sorted(paths, key=lambda path: (path.count("/"), "JHU" not in path, path)):
        if match := _TRUTH.fullmatch(path):
            chosen.setdefault(f"inc {match[1].lower()}", path)
    return {path: (("target", target),) for target, path in chosen.items()}


LEGACY = Layout(
    name="legacy",
    forecast_folder="data-processed",
    observation_folder="data-truth",
    location_folder="data-locations",
    forecasts=Table(
        sql="read/legacy_forecasts",
        columns={
            "forecast_date": "date",
            "target": "text",
            "target_end_date": "week",
            "location": "text",
            "type": "text",
            "quantile": "number",
            "value": "number",
            "scenario_id": "text",
        },
        optional=("scenario_id",),
    ),
    round_of=_submission_monday,
    observation_files=_observation_files,
)
