"""Find a hub's layout, models and files, and bring them to hand."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from recal.errors import FileError, RecalError
from recal.hubs import config as hub_config
from recal.hubs import ensemble, series_files
from recal.hubs.catalog import Located
from recal.hubs.description import describe, with_known
from recal.hubs.downloads import Downloader
from recal.hubs.files import DATA_FILE, HubFile, Snapshot, base_name
from recal.hubs.layout import HUBVERSE, LAYOUTS, Layout
from recal.hubs.models import find_members, forecast_paths
from recal.hubs.series_files import SeriesFile
from recal.notes import LeftOut, Notes
from recal.remedies import Setting
from recal.settings import Settings, Url
from recal.sources.folder import Folder
from recal.sources.limits import content_hash
from recal.sources.source import Source, is_plain

_LOCATION_FOLDERS = ("auxiliary-data", "data-locations", "supporting-files")


def pull(located: Located, settings: Settings, notes: Notes) -> Snapshot:
    source = located.source
    notes.say(f"Pulling {source.address}")
    config = _config(source, notes)
    admin = config.get("admin") or {}
    stated = with_known(settings, located.known.stated if located.known else {}).layout
    layout, folder = _layout(source, stated.model_folder or admin.get("model_output_dir"))
    if not (models := source.folders(folder)):
        raise RecalError(f"{source.address} has no model's folder in {folder}/. For loose files, use --forecasts.")
    known = located.known or ensemble.recognise(models, admin)
    settings = with_known(settings, known.stated if known else {})
    hub_names = " ".join(str(name) for name in (located.name, admin.get("name"), admin.get("maintainer")))

    forecasts, rounds = {}, set[date]()
    chosen = ensemble.choose(models, settings.model, known, hub_names, notes)
    for model in chosen:
        paths = forecast_paths(source, layout, folder, model, notes)
        rounds.update(filter(None, paths.values()))
        wanted = {path: day for path, day in paths.items() if (day or date.min) <= (settings.through or date.max)}
        counting = notes.counting(wanted.items(), len(wanted), f"files of {model}")
        fetched = (_fetch(source, path, notes, model=model, reference_date=day) for path, day in counting)
        forecasts[model] = list(filter(None, fetched))
    own_ensemble = ensemble.ensembles(models, known, hub_names)[:1]
    if settings.model is None:
        _warn_of_successor(source, layout, folder, chosen[0], models, settings.through or date.max, notes)

    def ensemble_file() -> HubFile | None:
        paths = [path for model in own_ensemble for path in forecast_paths(source, layout, folder, model, Notes())]
        return _fetch(source, paths[-1], Notes()) if paths else None

    informed = ensemble.has_members(models, chosen, settings, known, hub_names)
    return Snapshot(
        hub=settings.name or located.name,
        address=source.address,
        description=describe(layout, settings, config),
        forecasts=forecasts,
        observations=_observations(source, settings, sorted(rounds), notes),
        locations=_locations(source, settings.layout.locations_file, notes),
        config=config,
        members=find_members(source, layout, folder, chosen[0], admin, settings, notes) if informed else None,
        ensemble_file=ensemble_file,
        commit=getattr(source, "commit", None),
    )


def _warn_of_successor(
    source: Source, layout: Layout, folder: str, model: str, models: Sequence[str], through: date, notes: Notes
) -> None:
    """Say so if the ensemble has stopped, and another of the same team goes on."""

    def rounds_of(name: str) -> list[date]:
        return [day for day in forecast_paths(source, layout, folder, name, Notes()).values() if day and day <= through]

    team, last = model.partition("-")[0].lower(), max(rounds_of(model), default=date.max)
    for other in (name for name in models if "ensemble" in name.lower() and name.partition("-")[0].lower() == team):
        if (newer := sum(day > last for day in rounds_of(other))) > 1:
            notes.warn(
                f"{model} has had no round since {last}, and {other} has {newer} newer rounds. If it has taken over, "
                f"take it with {Setting('model', None, other)} --members"
            )


def own_observations(path: Path | Url, settings: Settings, downloader: Downloader) -> list[HubFile]:
    if isinstance(path, Url):
        return [downloader.file(path)]
    if not path.is_dir():
        return [own_file(path)]
    found = series_files.interpret(own_paths(path, "--observations"), [], settings.layout.snapshots)
    return [replace(own_file(path / file.path), **_told(file)) for file in found]


def address_of(path: Path | Url) -> str:
    return str(path if isinstance(path, Url) else path.resolve())


def own_paths(folder: Path, flag: str) -> list[str]:
    if not (paths := [path for path in Folder(folder).files("") if DATA_FILE.fullmatch(path)]):
        raise RecalError(f"{folder} holds no CSV, Parquet or Excel file. Give {flag} a file, or a folder of them.")
    return paths


def own_file(path: Path) -> HubFile:
    return HubFile(str(path), path, content_hash(str(path), path), own=True)


def _layout(source: Source, stated: object) -> tuple[Layout, str]:
    usual = {folder: layout for layout in LAYOUTS for folder in layout.model_folders}
    if stated and is_plain(folder := str(stated).removeprefix("./").strip("/")) and source.folders(folder):
        return usual.get(folder, HUBVERSE), folder
    present = source.folders("")
    for folder, layout in usual.items():
        if folder in present:
            return layout, folder
    raise RecalError(
        f"{source.address} is not a forecast hub: it has no {' or '.join(f'{folder}/' for folder in usual)}. Point "
        "--hub at the hub's root, name its folder with --set layout.model_folder=NAME, or use --forecasts."
    )


def _observations(source: Source, settings: Settings, rounds: Sequence[date], notes: Notes) -> list[HubFile]:
    if (own := settings.observations) is None:
        if not (found := series_files.find(source, settings.layout, rounds)):
            raise RecalError(
                f"{source.address} has no observations in {' or '.join(series_files.FOLDERS[:2])}. Give some with "
                "--observations FILE, or name the hub's with --set layout.observation_files=PATTERN."
            )
        return list(filter(None, (_fetch(source, file.path, notes, **_told(file)) for file in found)))
    files = own_observations(own, settings, Downloader(settings.cache_folder, notes))
    if isinstance(own, Url):
        return files
    if isinstance(source, Folder) and own.is_file() and own.resolve().is_relative_to(source.address):
        # One of the hub's own files, and so its dated copies in the hub are its vintages.
        inside = own.resolve().relative_to(source.address).as_posix()
        found = series_files.find(source, settings.layout, rounds)
        series = next((file.source for file in found if file.path == inside and not file.as_of), None)
        copies = (
            _fetch(source, each.path, notes, **_told(each)) for each in found if each.source == series and each.as_of
        )
        files = [replace(files[0], source=series or ""), *filter(None, copies)]
    return files


def _told(file: SeriesFile) -> dict[str, Any]:
    defaults = (("as_of", str(file.as_of)),) if file.as_of else ()
    return {"source": file.source, "constants": file.constants, "defaults": defaults}


def _locations(source: Source, stated: str | None, notes: Notes) -> HubFile | None:
    if stated:
        if stated not in source.files(stated.rpartition("/")[0]):
            raise RecalError(f'{source.address} has no file "{stated}". Correct layout.locations_file.')
        return _fetch(source, stated, notes)
    for folder in _LOCATION_FOLDERS:
        if tables := [path for path in source.files(folder) if re.match(r"locations.*\.csv$", base_name(path))]:
            return _fetch(source, min(tables, key=len), notes)
    return None


def _config(source: Source, notes: Notes) -> dict[str, Any]:
    present, config = source.files("hub-config"), dict[str, Any]()
    for stem in hub_config.FILES:
        if (path := f"hub-config/{stem}.json") in present:
            config[stem] = None
            try:
                if file := _fetch(source, path, notes):
                    config[stem] = hub_config.parse(stem, file.path.read_bytes())
            except FileError as error:
                notes.left_out.append(LeftOut(path, None, error.cause))
    return config


def _fetch(source: Source, path: str, notes: Notes, /, **told: Any) -> HubFile | None:
    """A file that is not data is left out. A failed download is the whole run's failure."""
    try:
        local = source.fetch(path)
        return HubFile(path, local, content_hash(path, local), **told)
    except FileError as error:
        reason = f'{error.cause} (in a clone, "git lfs pull" fetches it)' if "LFS" in error.cause else error.cause
        where = {"model": told.get("model"), "reference_date": told.get("reference_date")}
        notes.left_out.append(LeftOut(path, None, reason, **where))
        return None
