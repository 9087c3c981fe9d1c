"""The kinds of table that hubs publish, and the names that their columns go by."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta


@dataclass(frozen=True)
class Table:
    """A kind of file. ``sql`` reads the view `raw`, which has these columns, into the table `staged`."""

    sql: str
    columns: Mapping[str, str]  # each column's kind: "text", "date", "week" (a week's last day) or "number"
    required: tuple[str, ...]
    aliases: Mapping[str, str]  # the other names of a column, the likeliest first
    level: str | None = None  # the column that a file may spread over columns such as q0.025


@dataclass(frozen=True)
class Layout:
    name: str
    model_folders: tuple[str, ...]
    forecasts: Table
    round_of: Callable[[date], date]  # from the date in a forecast file's name


WEEK_NAMES = (
    "date week_ending week_end week_end_date year_week yearweek epiweek epi_week mmwr_week iso_week week "
    "week_ending_date weekendingdate ds week_start week_start_date week_starting week_beginning week_commencing week_of"
)
_PLACES = (
    "location_code geo_value fips iso2_code state region jurisdiction country county location_name "
    "geographic_aggregation geography place unique_id"
)

HUBVERSE = Layout(
    name="hubverse",
    model_folders=("model-output",),
    forecasts=Table(
        sql="read/stage/hubverse_forecasts",
        columns={
            "reference_date": "date",
            "location": "text",
            "horizon": "number",
            "target": "text",
            "target_end_date": "week",
            "output_type": "text",
            "output_type_id": "number",
            "value": "number",
        },
        required=("location", "target", "output_type_id", "value"),
        aliases={
            "reference_date": "origin_date forecast_date round_id forecast_week origin_week reference_week cutoff",
            "location": _PLACES,
            "horizon": "weeks_ahead",
            "target_end_date": f"target_date target_week {WEEK_NAMES}",
            "output_type": "type",
            "output_type_id": "quantile quantile_level level",
            "value": "predicted prediction forecast _sim",
        },
        level="output_type_id",
    ),
    round_of=lambda named: named,
)

LEGACY = Layout(
    name="legacy",
    model_folders=("data-processed", "data-forecasts"),
    forecasts=Table(
        sql="read/stage/legacy_forecasts",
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
        required=("forecast_date", "target", "target_end_date", "location", "quantile", "value"),
        aliases={},
        level="quantile",
    ),
    round_of=lambda named: named + timedelta(days=-named.weekday() % 7),  # the Monday of the submission week
)

LAYOUTS = (HUBVERSE, LEGACY)

OBSERVATIONS = Table(
    sql="read/stage/observations",
    columns={"target_end_date": "week", "location": "text", "target": "text", "observation": "number", "as_of": "date"},
    required=("target_end_date", "location", "target", "observation"),
    aliases={
        "target_end_date": f"truth_date time_value reference_time {WEEK_NAMES}",
        "location": _PLACES,
        "observation": "value observed count y",
        "as_of": "asof vintage issue report_time",
    },
)

LOCATIONS = Table(
    sql="",
    columns={"location": "text", "location_name": "text", "abbreviation": "text", "population": "number"},
    required=("location",),
    aliases={"location": "location_code iso2_code fips code geo_value", "location_name": "name"},
)
