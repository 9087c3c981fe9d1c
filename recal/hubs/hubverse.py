"""The hubverse layout."""

import re
from urllib.parse import unquote

from recal.hubs.layout import Constants, Layout, Table

_TIME_SERIES = re.compile(r"target-data/time-series(/.+|\.\w+)?\.(csv|parquet)", re.IGNORECASE)


def partition_values(path: str) -> Constants:
    """Return the columns that a hive-partitioned path gives, such as ``as_of=2025-01-01/``."""
    return tuple((name, unquote(value)) for name, value in re.findall(r"(?:^|/)(\w+)=([^/]*)(?=/)", path))


def _observation_files(paths: list[str]) -> dict[str, Constants]:
    found = [path for path in paths if _TIME_SERIES.fullmatch(path)]
    whole = sorted(path for path in found if path.count("/") == 1)
    return {path: partition_values(path) for path in whole[-1:] or found}  # Parquet, if there is a CSV too


HUBVERSE = Layout(
    name="hubverse",
    forecast_folder="model-output",
    observation_folder="target-data",
    location_folder="auxiliary-data",
    forecasts=Table(
        sql="read/hubverse_forecasts",
        columns={
            "reference_date": "week",
            "location": "text",
            "horizon": "number",
            "target": "text",
            "target_end_date": "week",
            "output_type": "text",
            "output_type_id": "number",
            "value": "number",
        },
    ),
    round_of=lambda named: named,
    observation_files=_observation_files,
)
