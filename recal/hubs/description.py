"""How a hub's files are to be read: what the user stated, then what is known of the hub, then its `hub-config`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from recal.errors import RecalError, unknown
from recal.hubs import config as hub_config
from recal.hubs.layout import HUBVERSE, LEGACY, OBSERVATIONS, Layout
from recal.settings import LayoutSettings, Settings, change, chosen, plain
from recal.text import plain_name

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MODEL_COLUMN = "model_id"
_OURS = dict.fromkeys(
    [*HUBVERSE.forecasts.columns, *OBSERVATIONS.columns, *LEGACY.forecasts.columns, MODEL_COLUMN, "age_group"]
)
_STATED = ("layout", "columns", "where", "units")
_CHOICES = {
    "calendar": ("mmwr", "iso"),
    "date_order": ("mdy", "dmy", "ymd"),
    "rows": ("series", "cases", "tallies"),
    "values": ("new", "running-total", "7-day-total", "7-day-mean", "daily-rate"),
    "missing": ("zero", "zero-and-blank", "unknown"),
}
# Columns that split a forecast into groups, whether or not a tasks.json declares them.
_USUAL_TASK_IDS = ("age_group", "agegroup", "age", "sex", "race", "population_group", "pathogen", "disease", "variant")


@dataclass(frozen=True)
class Description:
    layout: Layout = HUBVERSE
    stated: LayoutSettings = field(default_factory=LayoutSettings)
    columns: Mapping[str, str] = field(default_factory=dict)  # stated; "" means to ignore the column
    declared: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # other names that hub-config gives
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    task_ids: tuple[str, ...] = ()  # those beside ours, such as age_group
    not_weekly: tuple[str, ...] = ()  # targets
    remembered: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the names that earlier files had
    places: frozenset[str] | None = None  # that a user's file may give a column each

    @property
    def days_early(self) -> int:
        """How long before its end a week without a vintage counts as reported."""
        return int(self.stated.same_day)

    @property
    def week_ends(self) -> int | None:
        """The stated last day of the week, from 1 for Monday to 7 for Sunday."""
        return WEEKDAYS.index(self.stated.week_ends.lower()) + 1 if self.stated.week_ends else None


def with_known(settings: Settings, known: Mapping[str, Any]) -> Settings:
    """Put what a known hub's file states beneath what the user has."""
    own = chosen(plain(settings), plain(Settings()))
    return change(change(settings, known), {name: own[name] for name in _STATED if name in own})


def describe(layout: Layout, settings: Settings, config: Mapping[str, Any]) -> Description:
    check(settings)
    declared = {ours: tuple(map(plain_name, names)) for ours, names in hub_config.column_names(config).items()}
    columns = {ours: plain_name(theirs) for ours, theirs in settings.columns.items()}
    extra = [name for name in map(plain_name, hub_config.task_ids(config)) if "date" not in name.split("_")]
    return Description(
        layout=layout,
        stated=settings.layout,
        columns=columns,
        declared=declared,
        where={plain_name(column): values for column, values in settings.where.items()},
        units=settings.units,
        task_ids=tuple(
            name for name in dict.fromkeys([*extra, *_USUAL_TASK_IDS]) if name not in layout.forecasts.columns
        ),
        not_weekly=hub_config.not_weekly(config),
    )


def check(settings: Settings) -> None:
    for ours in settings.columns:
        if ours not in _OURS:
            raise unknown("column of ours (--column takes OURS=THEIRS) named", ours, _OURS)
    for unit in settings.units.values():
        if unit not in hub_config.UNITS:
            raise unknown("unit", unit, hub_config.UNITS)
    if (day := settings.layout.week_ends) and day.lower() not in WEEKDAYS:
        raise unknown("weekday", day, WEEKDAYS)
    for name, choices in _CHOICES.items():
        if (choice := getattr(settings.layout, name)) not in (None, *choices):
            raise unknown(f"layout.{name}", choice, choices)
    if not 0 < (settings.layout.interval or 0.5) < 1:
        raise RecalError(
            f"layout.interval is {settings.layout.interval:g}, but it must lie between 0 and 1, such as 0.8."
        )
