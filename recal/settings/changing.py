"""How `recal.toml`, `--set` and the flags change the settings, and how each value is checked.

Pydantic could check them, but importing it would double the start of `recal sql`, and its messages name no remedy.
"""

import dataclasses
import math
import tomllib
from collections.abc import Callable, Iterator, Mapping
from datetime import date, datetime
from pathlib import Path
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin

from recal.errors import RecalError, unknown
from recal.settings.defaults import CutPoints, Incomplete, Settings, Threshold
from recal.settings.urls import Url, path_or_url

DEFAULT_FILE = Path("recal.toml")
_POSITIVE = {"saturation", "cap", "window", "workers", "member_half_life", "history_half_life"}
_SHARES = {"pid.history_start"}
_MOST_INCOMPLETE = 25  # weeks
T = TypeVar("T")


def load(file: Path | None = None) -> Settings:
    """Return the defaults, changed by ``file`` or else by `recal.toml` if there is one."""
    if file is None and not DEFAULT_FILE.exists():
        return Settings()
    file = file or DEFAULT_FILE
    try:
        return change(Settings(), tomllib.loads(file.read_text(encoding="utf-8-sig")))
    except (OSError, UnicodeError, tomllib.TOMLDecodeError) as error:
        raise RecalError(f"{file}: cannot be read as UTF-8 TOML: {error}. Correct it and run again.") from None
    except RecalError as error:
        raise RecalError(f"{file}: {error}") from None


def assignment(text: str) -> dict[str, Any]:
    """Turn ``paper.horizons=[4]`` into the nested mapping that `change` takes."""
    name, equals, value = text.partition("=")
    if not equals:
        raise RecalError(f'--set takes NAME=VALUE, such as pid.rate=0.1, not "{text}".')
    try:
        parsed: Any = tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        parsed = value
    for part in reversed(name.strip().split(".")):
        parsed = {part.strip('"'): parsed}
    return parsed


def change(settings: T, values: Mapping[str, Any], prefix: str = "") -> T:
    """Return ``settings`` with ``values`` checked and put in."""
    kinds = {item.name: item.type for item in dataclasses.fields(settings)}  # type: ignore[arg-type]
    changed = {}
    for name, value in values.items():
        if name == "hubs" or (name == "hub" and isinstance(value, list)):
            changed["hubs"] = tuple(map(_hub_entry, value if isinstance(value, list | tuple) else [value]))
            continue
        if name not in kinds:
            raise unknown("setting", prefix + name, (prefix + valid for valid in kinds))
        if get_origin(kinds[name]) is dict:
            changed[name] = getattr(settings, name) | _convert(prefix + name, value, kinds[name])
        elif not dataclasses.is_dataclass(kinds[name]):
            changed[name] = _convert(prefix + name, value, kinds[name])
        elif isinstance(value, Mapping):
            changed[name] = change(getattr(settings, name), value, f"{name}.")
        else:
            raise RecalError(f'"{name}" is a group of settings: write [{name}] above them, or {name}.NAME=VALUE.')
    return dataclasses.replace(settings, **changed)  # type: ignore[type-var]


def each_hub(settings: Settings) -> list[Settings]:
    """Return the settings of each hub's run. Thresholds and hiding are shared, since the briefs cover every hub."""
    single = dataclasses.replace(settings, hubs=())
    runs = [change(single, entry) for entry in settings.hubs] or [single]
    thresholds = tuple(dict.fromkeys(each for run in (single, *runs) for each in run.thresholds))
    hide_below = max((run.hide_below for run in runs if run.hide_below is not None), default=None)
    return [dataclasses.replace(run, thresholds=thresholds, hide_below=hide_below) for run in runs]


def _hub_entry(entry: object) -> dict[str, Any]:
    fields = {"hub": entry} if isinstance(entry, str) else entry
    if (
        not isinstance(fields, Mapping)
        or "hubs" in fields
        or not (isinstance(fields.get("hub"), str) or {"forecasts", "counts"} & fields.keys())
    ):
        raise RecalError(
            'Each of hubs must be a name, or a table under [[hubs]] with hub = "NAME", forecasts = "FILE" or '
            'counts = "FILE".'
        )
    checked = plain(change(Settings(), fields), lambda url: url)
    return {name: dict(value) if isinstance(value, Mapping) else checked[name] for name, value in fields.items()}


def _threshold(fields: object) -> Threshold:
    threshold = change(Threshold(), fields, "thresholds.") if isinstance(fields, Mapping) else Threshold()
    if not threshold.target or (threshold.value is None) == (threshold.per_100k is None):
        raise RecalError("Each table under [[thresholds]] needs a target, and either value or per_100k.")
    return threshold


def _cut_points(fields: object) -> CutPoints:
    cuts = change(CutPoints(), fields, "activity.") if isinstance(fields, Mapping) else CutPoints()
    given = [*cuts.values, *cuts.per_100k]
    if not cuts.target or len(given) != 4 or given != sorted(given) or (cuts.values and cuts.per_100k):
        raise RecalError(
            "Each table under [[activity]] needs a target, and either values or per_100k: four rising numbers, above "
            "which activity is low, moderate, high and very high."
        )
    return cuts


def plain(settings: Any, spell: Callable[[Url], object] = str) -> Any:
    """Return settings as JSON values, which `change` reads back. As `str` spells an address, it loses any token."""
    if isinstance(settings, Url):
        return spell(settings)
    if dataclasses.is_dataclass(settings):
        return {item.name: plain(getattr(settings, item.name), spell) for item in dataclasses.fields(settings)}
    if isinstance(settings, dict):
        return {name: plain(item, spell) for name, item in settings.items()}
    if isinstance(settings, tuple):
        return [plain(item, spell) for item in settings]
    return str(settings) if isinstance(settings, Path | date) else settings


def chosen(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `plain` values that differ from the defaults: those that should outlast a change of default."""
    return {
        name: chosen(value, defaults[name]) if isinstance(value, Mapping) and name in defaults else value
        for name, value in values.items()
        if name not in defaults or value != defaults[name]
    }


def parse_date(name: str, value: object) -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise RecalError(f'{name} is "{value}", which is not a date. Write it as YYYY-MM-DD.') from None


def _incomplete(value: object) -> Incomplete:
    if value is None or (type(value) is int and 0 <= value <= _MOST_INCOMPLETE):
        return value
    shares: list[Any] = list(value) if isinstance(value, list | tuple) else [value]
    are_shares = all(type(share) in (int, float) and 0 < share <= 1 for share in shares)
    if not are_shares or not 0 < len(shares) <= _MOST_INCOMPLETE or shares != sorted(shares):
        raise RecalError(
            f"incomplete is {value!r}. Give the shares reported so far of the newest weeks, from the newest and least "
            "complete to the oldest, each above 0 and at most 1, such as [0.55, 0.8, 0.95]; or how many weeks are "
            f"incomplete, up to {_MOST_INCOMPLETE}."
        )
    return tuple(map(float, shares))


def _convert(name: str, value: Any, kind: Any) -> Any:
    if name == "incomplete":
        return _incomplete(value)
    if isinstance(kind, UnionType) and Url in get_args(kind) and isinstance(value, str | Path | Url):
        if not isinstance(place := path_or_url(name, value), kind):
            raise RecalError(f"{name} must be an address that begins with https://.")
        return place
    if isinstance(kind, UnionType):
        return None if value is None else _convert(name, value, get_args(kind)[0])
    if get_origin(kind) is tuple:
        items = value if isinstance(value, list | tuple) else [value]
        return tuple(dict.fromkeys(_convert(name, item, get_args(kind)[0]) for item in items))
    if get_origin(kind) is dict:
        if not isinstance(value, Mapping):
            raise RecalError(f'"{name}" is a table: write [{name}] above its entries, or {name}.NAME=VALUE.')
        return {key: _convert(f"{name}.{key}", item, get_args(kind)[1]) for key, item in _entries(value)}
    if (
        kind is str
        and name.startswith(("where.", "columns.", "places.", "thresholds.location", "activity.location", "briefs"))
        and not isinstance(value, list)
    ):
        return str(value)  # TOML reads 2025 as a number
    if kind is Threshold:
        return _threshold(value)
    if kind is CutPoints:
        return _cut_points(value)
    if kind is date:
        return parse_date(name, value)
    if kind is Path and isinstance(value, str | Path):
        return Path(value).expanduser()
    if type(value) is not kind and not (kind is float and type(value) is int):
        wanted = {bool: "true or false", int: "a whole number", float: "a number"}.get(kind, "text in quotes")
        raise RecalError(f"{name} is {value!r}, but it must be {wanted}.")
    if kind in (int, float) and not name.endswith("horizons"):
        positive = name.rpartition(".")[2] in _POSITIVE
        if not math.isfinite(value) or value < 0 or (positive and value == 0):
            raise RecalError(f"{name} is {value}, but it must be {'above 0' if positive else '0 or more'}.")
    if name == "leave_out_years" and not 1000 <= value <= 9999:
        raise RecalError(f"leave_out_years has {value}. List whole years, such as [2020, 2021, 2022].")
    if name == "hide_below" and 0 < value < 3:
        raise RecalError(
            f"hide_below is {value}. Pages tell some cases from none, which would give such a count away. "
            "Give 3 or more, or 0 to hide nothing."
        )
    if name in _SHARES and value > 1:
        raise RecalError(f"{name} is {value}, but it must be from 0 to 1.")
    return kind(value)


def _entries(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Put back together the keys that were split at their dots."""
    for key, value in table.items():
        yield from _entries(value, f"{prefix}{key}.") if isinstance(value, Mapping) else [(f"{prefix}{key}", value)]
