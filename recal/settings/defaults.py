"""Every setting and its default."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from recal.settings.urls import Url

ALL_MODELS = "all"
OWN_MODEL = "recal-history"
OWN_MEMBER = "recal-smoothing"
Incomplete = tuple[float, ...] | int | None  # the shares that are in of the newest weeks, or how many are incomplete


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
    caution: float = 30.0
    shift_cap: float = 0.25
    member_power: float = 8.0
    member_half_life: float = 12.0
    member_cap: float = 0.3
    history: bool = True
    history_start: float = 0.45
    history_half_life: float = 20.0
    smoothing: bool = True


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
    calendar: str | None = None  # of numbered weeks: mmwr or iso
    date_order: str | None = None  # mdy, dmy or ymd
    interval: float | None = None  # that bounds such as yhat_lower are of
    same_day: bool = False  # a week without a vintage is known to a round dated on its last day
    rows: str | None = None  # what a row of your observations is: series, cases or tallies
    values: str | None = None  # what a value is: new, running-total, 7-day-total, 7-day-mean or daily-rate
    missing: str | None = None  # what a week with no row is: zero, zero-and-blank or unknown
    total: str | None = None  # the place that is the whole of the others; or none; or sum, to add one


@dataclass(frozen=True)
class Threshold:
    """A line that the analyst cares about. Without a location, it holds for each."""

    target: str = ""
    location: str | None = None  # its code, name or abbreviation
    value: float | None = None  # in the target's own units
    per_100k: float | None = None
    name: str | None = None


@dataclass(frozen=True)
class CutPoints:
    """Where low, moderate, high and very high activity begin. Without a location, they hold for each."""

    target: str = ""
    location: str | None = None
    values: tuple[float, ...] = ()  # in the target's own units
    per_100k: tuple[float, ...] = ()


@dataclass(frozen=True)
class Settings:
    hub: str = "covid"
    hubs: tuple[dict[str, Any], ...] = ()  # in place of `hub`: for each, the settings in which it differs
    forecasts: Path | Url | None = None
    counts: Path | Url | None = None  # a path that is not there may name a known dataset
    mirror: Url | None = None  # of a known dataset
    name: str | None = None
    model: str | None = None
    targets: tuple[str, ...] = ()
    methods: tuple[str, ...] = ("pid",)
    observations: Path | Url | None = None
    columns: dict[str, str] = field(default_factory=dict)  # a file's name for each of ours
    where: dict[str, tuple[str, ...]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)  # by target
    places: dict[str, str] = field(default_factory=dict)  # a new spelling, and the stored code that it stands for
    incomplete: Incomplete = None
    through: date | None = None
    since: date | None = None  # the first round of recal's own forecast, on a first run
    stand_in: bool = False
    counties: bool = False
    members: bool | None = None  # by default, when the model is the hub's ensemble
    db: Path = Path("data/recal.duckdb")
    cache: Path | None = None
    reports: Path = Path("reports")
    report: bool = True
    prefect: bool = True
    recompute: bool = False
    revised: bool = False  # the observations do change most stored weeks
    retry_minutes: tuple[float, ...] = (10.0, 30.0, 120.0)  # after a scheduled run fails on the network
    workers: int | None = None
    dask: str | None = None
    stale_days: int = 14
    thresholds: tuple[Threshold, ...] = ()
    activity: tuple[CutPoints, ...] = ()
    leave_out_years: tuple[int, ...] = ()  # of every baseline
    hide_below: int | None = None  # smaller counts stay out of the reports; by default, as they last did
    briefs: tuple[str, ...] = ()  # the places that get pages first, in a hub with too many for all to
    layout: LayoutSettings = field(default_factory=LayoutSettings)
    pid: PidSettings = field(default_factory=PidSettings)
    paper: PaperSettings = field(default_factory=PaperSettings)
    aci: AciSettings = field(default_factory=AciSettings)
    multiqt: MultiQTSettings = field(default_factory=MultiQTSettings)

    @property
    def cache_folder(self) -> Path:
        return self.cache or self.db.parent / "cache"
