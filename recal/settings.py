"""Every setting, its default, and how `recal.toml` and `--set` change them."""

import dataclasses
import math
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin

from recal.errors import RecalError, unknown

DEFAULT_FILE = Path("recal.toml")
ALL_MODELS = "all"
_POSITIVE = {"saturation", "cap", "window", "workers", "member_half_life"}
T = TypeVar("T")


@dataclass(frozen=True)
class PidSettings:
    """For `pid`, `pi` and `p`. Rates, gains and caps are in spreads of the base forecast."""

    rate: float = 0.04
    shift_share: float = 0.03
    gain: float = 0.5
    saturation: float = 1.0
    cap: float = 3.0
    penalty: float = 12.0
    shift_shrink: float = 0.5
    width_shrink: float = 0.9
    least_width: float = 0.25
    prior: bool = True
    caution: float = 20.0
    shift_cap: float = 0.25
    member_power: float = 8.0
    member_half_life: float = 12.0
    member_cap: float = 0.3


@dataclass(frozen=True)
class PaperSettings:
    """For `paper`. An empty list means no limit."""

    standardise: bool = True
    penalty: float = 10.0
    rate: float = 0.1
    window: int = 10
    saturation: float = 2.0
    locations: tuple[str, ...] = ()
    horizons: tuple[int, ...] = ()
    intervals: tuple[float, ...] = (0.5, 0.8, 0.95)


@dataclass(frozen=True)
class AciSettings:
    rate: float = 0.005
    window: int = 100


@dataclass(frozen=True)
class MultiQTSettings:
    rate: float = 0.1
    window: int = 50


@dataclass(frozen=True)
class LayoutSettings:
    """What recal otherwise works out from a hub's files. Patterns are paths in the hub, with * for any text."""

    model_folder: str | None = None
    locations_file: str | None = None
    observation_files: tuple[str, ...] = ()
    file_targets: dict[str, str] = field(default_factory=dict)  # by pattern
    snapshots: bool | None = None  # whether dated copies of an observations file are its vintages
    week_ends: str | None = None


@dataclass(frozen=True)
class Threshold:
    """A line that the analyst cares about. Without a location, it holds for each."""

    target: str = ""
    location: str | None = None  # its code, name or abbreviation
    value: float | None = None  # in the target's own units
    per_100k: float | None = None
    name: str | None = None


@dataclass(frozen=True)
class Settings:
    hub: str = "covid"
    hubs: tuple[dict[str, Any], ...] = ()  # in place of `hub`: for each, the settings in which it differs
    forecasts: Path | None = None
    name: str | None = None
    model: str | None = None
    targets: tuple[str, ...] = ()
    methods: tuple[str, ...] = ("pid",)
    observations: Path | None = None
    columns: dict[str, str] = field(default_factory=dict)  # a file's name for each of ours
    where: dict[str, tuple[str, ...]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)  # by target
    through: date | None = None
    counties: bool = False
    members: bool | None = None  # by default, when the model is the hub's ensemble
    db: Path = Path("data/recal.duckdb")
    cache: Path | None = None
    reports: Path = Path("reports")
    report: bool = True
    prefect: bool = True
    recompute: bool = False
    workers: int | None = None
    dask: str | None = None
    stale_days: int = 14
    thresholds: tuple[Threshold, ...] = ()
    layout: LayoutSettings = field(default_factory=LayoutSettings)
    pid: PidSettings = field(default_factory=PidSettings)
    paper: PaperSettings = field(default_factory=PaperSettings)
    aci: AciSettings = field(default_factory=AciSettings)
    multiqt: MultiQTSettings = field(default_factory=MultiQTSettings)

    @property
    def cache_folder(self) -> Path:
        return self.cache or self.db.parent / "cache"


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
    """Return the settings of each hub's run. Thresholds are shared, since the briefs cover every hub."""
    single = dataclasses.replace(settings, hubs=())
    runs = [change(single, entry) for entry in settings.hubs] or [single]
    thresholds = tuple(dict.fromkeys(each for run in (single, *runs) for each in run.thresholds))
    return [dataclasses.replace(run, thresholds=thresholds) for run in runs]


def _hub_entry(entry: object) -> dict[str, Any]:
    fields = {"hub": entry} if isinstance(entry, str) else entry
    if (
        not isinstance(fields, Mapping)
        or "hubs" in fields
        or not (isinstance(fields.get("hub"), str) or "forecasts" in fields)
    ):
        raise RecalError(
            'Each of hubs must be a name, or a table under [[hubs]] with hub = "NAME" or forecasts = "FILE".'
        )
    checked = plain(change(Settings(), fields))
    return {name: dict(value) if isinstance(value, Mapping) else checked[name] for name, value in fields.items()}


def _threshold(fields: object) -> Threshold:
    threshold = change(Threshold(), fields, "thresholds.") if isinstance(fields, Mapping) else Threshold()
    if not threshold.target or (threshold.value is None) == (threshold.per_100k is None):
        raise RecalError("Each table under [[thresholds]] needs a target, and either value or per_100k.")
    return threshold


def plain(settings: Any) -> Any:
    """Return settings as JSON values, which `change` reads back."""
    if dataclasses.is_dataclass(settings):
        return {item.name: plain(getattr(settings, item.name)) for item in dataclasses.fields(settings)}
    if isinstance(settings, dict):
        return {name: plain(item) for name, item in settings.items()}
    if isinstance(settings, tuple):
        return [plain(item) for item in settings]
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


def _convert(name: str, value: Any, kind: Any) -> Any:
    if isinstance(kind, UnionType):
        return None if value is None else _convert(name, value, get_args(kind)[0])
    if get_origin(kind) is tuple:
        items = value if isinstance(value, list | tuple) else [value]
        return tuple(dict.fromkeys(_convert(name, item, get_args(kind)[0]) for item in items))
    if get_origin(kind) is dict:
        if not isinstance(value, Mapping):
            raise RecalError(f'"{name}" is a table: write [{name}] above its entries, or {name}.NAME=VALUE.')
        return {key: _convert(f"{name}.{key}", item, get_args(kind)[1]) for key, item in _entries(value)}
    if kind is str and name.startswith(("where.", "columns.", "thresholds.location")) and not isinstance(value, list):
        return str(value)  # TOML reads 2025 as a number
    if kind is Threshold:
        return _threshold(value)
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
    return kind(value)


def _entries(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Put back together the keys that were split at their dots."""
    for key, value in table.items():
        yield from _entries(value, f"{prefix}{key}.") if isinstance(value, Mapping) else [(f"{prefix}{key}", value)]
