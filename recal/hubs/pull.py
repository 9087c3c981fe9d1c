"""Find a hub's layout, models and files, and bring them to hand."""

import json
import re
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from recal.errors import FileError, RecalError, unknown
from recal.hubs.catalog import Located
from recal.hubs.config import check
from recal.hubs.files import HubFile, base_name
from recal.hubs.hubverse import HUBVERSE, partition_values
from recal.hubs.layout import Constants, Layout
from recal.hubs.legacy import LEGACY
from recal.notes import Notes
from recal.settings import ALL_MODELS, Settings
from recal.sources.folder import Folder
from recal.sources.limits import content_hash
from recal.sources.source import Source

LAYOUTS = (HUBVERSE, LEGACY)
CONFIG_FILES = ("admin", "tasks", "model-metadata-schema")
_DATA_FILE = re.compile(r".*\.(csv|tsv|parquet)", re.IGNORECASE)


@dataclass
class Snapshot:
    """A hub as it stands now, in local files."""

    hub: str
    address: str
    layout: Layout
    forecasts: dict[str, list[HubFile]]  # by model: one file a round, oldest first
    observations: list[HubFile]
    own_observations: bool = False  # the user's, in place of the hub's
    locations: HubFile | None = None
    config: dict[str, Any] = field(default_factory=dict)  # `hub-config`, by file stem

    def files(self) -> list[HubFile]:
        forecasts = [file for files in self.forecasts.values() for file in files]
        return [*forecasts, *self.observations, *filter(None, [self.locations])]


def pull(located: Located, settings: Settings, notes: Notes) -> Snapshot:
    source = located.source
    notes.say(f"Pulling {source.address}")
    layout = _layout(source)
    forecasts = {}
    for model in _models(located, layout, settings.model):
        try:
            forecasts[model] = _forecasts(source, layout, model, settings.through, notes)
        except RecalError as error:
            # Among all models, one's bad file is its own failure; a failed download is the whole run's.
            if settings.model != ALL_MODELS or not isinstance(error, FileError):
                raise
            notes.failed_models[model] = str(error)
    tables = [path for path in source.files(layout.location_folder) if re.match(r"locations.*\.csv$", base_name(path))]
    return Snapshot(
        hub=settings.name or located.name,
        address=source.address,
        layout=layout,
        forecasts=forecasts,
        observations=_observations(source, layout) if settings.observations is None else _own(settings.observations),
        own_observations=settings.observations is not None,
        locations=_fetch(source, min(tables, key=len)) if tables else None,
        config=_config(source),
    )


def _layout(source: Source) -> Layout:
    folders = source.folders("")
    for layout in LAYOUTS:
        if layout.forecast_folder in folders:
            return layout
    expected = " or ".join(f"{layout.forecast_folder}/" for layout in LAYOUTS)
    raise RecalError(f"{source.address} is not a forecast hub: it has no {expected}. Point --hub at the hub's root.")


def _models(located: Located, layout: Layout, asked: str | None) -> list[str]:
    models = located.source.folders(layout.forecast_folder)
    if not models:
        raise RecalError(f"{located.source.address} has no model's folder in {layout.forecast_folder}/.")
    if asked == ALL_MODELS:
        return models
    if asked := asked or located.ensemble:
        if asked not in models:
            raise unknown("model", asked, models)
        return [asked]
    candidates = [model for model in models if "ensemble" in model.lower()] or models
    if len(candidates) > 1:
        raise RecalError(f"Several models could be the ensemble: {', '.join(candidates)}. Choose one with --model.")
    return candidates


def _forecasts(source: Source, layout: Layout, model: str, through: date | None, notes: Notes) -> list[HubFile]:
    rounds: dict[date, str] = {}
    for path in sorted(source.files(f"{layout.forecast_folder}/{model}")):
        name = base_name(path)
        if not _DATA_FILE.fullmatch(name):
            if re.match(r"\d{4}-\d\d-\d\d", name):
                notes.warn(f"{path} was left out: only CSV and Parquet files are read.")
            continue
        try:
            reference_date = layout.round_of(date.fromisoformat(name[:10]))
        except (ValueError, OverflowError):
            notes.warn(f"{path} was left out: a forecast file's name must start with its date, as YYYY-MM-DD.")
            continue
        if through is None or reference_date <= through:
            if reference_date in rounds:
                notes.warn(f"{rounds[reference_date]} was left out: {name} is for the same round.")
            rounds[reference_date] = path
    wanted = notes.counting(sorted(rounds.items()), len(rounds), f"files of {model}")
    return [_fetch(source, path, reference_date=reference_date) for reference_date, path in wanted]


def _observations(source: Source, layout: Layout) -> list[HubFile]:
    chosen = layout.observation_files(source.files(layout.observation_folder))
    if not chosen:
        raise RecalError(
            f"{source.address} has no observations in {layout.observation_folder}/. Give some with --observations FILE."
        )
    return [_fetch(source, path, constants=constants) for path, constants in chosen.items()]


def _own(path: Path) -> list[HubFile]:
    if not path.is_dir():
        return [HubFile(str(path), path, content_hash(str(path), path))]
    folder = Folder(path)
    parts = [part for part in folder.files("") if _DATA_FILE.fullmatch(part)]
    if not parts:
        raise RecalError(f"{path} holds no CSV or Parquet file. Give --observations a time-series file.")
    return [_fetch(folder, part, constants=partition_values(part)) for part in parts]


def _config(source: Source) -> dict[str, Any]:
    present, config = source.files("hub-config"), {}
    for stem in CONFIG_FILES:
        if (path := f"hub-config/{stem}.json") in present:
            try:
                config[stem] = dict(json.loads(_fetch(source, path).path.read_bytes()))
            except RecalError:
                raise
            except (ValueError, TypeError) as error:
                raise FileError.at(path, None, f"it is not a JSON object ({error})") from None
    check(config)
    return config


def _fetch(source: Source, path: str, *, reference_date: date | None = None, constants: Constants = ()) -> HubFile:
    local = source.fetch(path)
    return HubFile(path, local, content_hash(path, local), reference_date, constants)
