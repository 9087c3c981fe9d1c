"""What tells one hub layout from another. A new layout is one `Layout`, listed in `pull.LAYOUTS`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date

Constants = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Table:
    """A kind of file. ``sql`` reads the view `raw`, which has these columns, into the table `staged`."""

    sql: str
    columns: Mapping[str, str]  # each column's kind: "text", "date", "week" (a week's last day) or "number"
    optional: tuple[str, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Layout:
    name: str
    forecast_folder: str
    observation_folder: str
    location_folder: str
    forecasts: Table
    round_of: Callable[[date], date]  # from the date in a forecast file's name
    observation_files: Callable[[list[str]], dict[str, Constants]]  # chooses among the folder's files


OBSERVATIONS = Table(
    sql="read/observations",
    columns={"target_end_date": "week", "location": "text", "target": "text", "observation": "number", "as_of": "date"},
    optional=("as_of",),
    aliases={"date": "target_end_date", "value": "observation", "state": "location"},
)
