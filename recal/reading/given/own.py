"""An analyst's own files, described as a hub is: with their models, layout and any column that they leave implied."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from recal.errors import FileError
from recal.hubs import ensemble
from recal.hubs.description import MODEL_COLUMN, describe
from recal.hubs.downloads import Downloader
from recal.hubs.files import HubFile, MemberFiles, Snapshot, base_name, date_in
from recal.hubs.layout import HUBVERSE, LEGACY, OBSERVATIONS
from recal.hubs.pull import address_of, own_file, own_observations, own_paths
from recal.notes import Notes
from recal.reading.cells.columns import Matcher
from recal.reading.files import unpacking
from recal.reading.given import naming, week_dates
from recal.reading.given.peeking import values_in
from recal.reading.given.targets import with_targets
from recal.settings import ALL_MODELS, Settings, Url
from recal.sources import scratch

HUB, MODEL = "own", "own-model"  # not the file's name, which may change from week to week
IMPLIED = {"target": "incidence", "location": "all"}  # when neither file has the column
_LEGACY_TARGET = re.compile(r"\d+ (wk|day) ahead ", re.IGNORECASE)


def pull_own(settings: Settings, notes: Notes) -> Snapshot:
    assert settings.forecasts is not None
    assert settings.observations is not None
    path, downloader = settings.forecasts, Downloader(settings.cache_folder, notes)
    if isinstance(path, Url):
        paths, files = [], [downloader.file(path)]
    else:
        paths = [path / part for part in own_paths(path, "--forecasts")] if path.is_dir() else [path]
        files = list(map(own_file, paths))
    files = [replace(file, reference_date=date_in(base_name(file.name))) for file in files]
    if len({each.parent.name for each in paths}) > 1 and all(map(_is_in_its_models_folder, paths)):
        files = [replace(file, model=file.path.parent.name) for file in files]
    observations = own_observations(settings.observations, settings, downloader)
    return own_snapshot(files, observations, address_of(path), settings, notes)


def _is_in_its_models_folder(path: Path) -> bool:
    """Tell a hub's way of naming, MODEL/DATE-MODEL.csv, from folders of seasons or places."""
    return re.match(rf"\d{{4}}-\d\d-\d\d-{re.escape(path.parent.name)}\.", path.name) is not None


def _peek(matcher: Matcher) -> naming.Peek:
    return lambda file, column: values_in(file, matcher, column)


def own_snapshot(
    forecasts: Sequence[HubFile], observations: Sequence[HubFile], address: str, settings: Settings, notes: Notes
) -> Snapshot:
    folder = scratch.folder()
    description = describe(HUBVERSE, settings, {})
    ours, theirs = Matcher(HUBVERSE.forecasts, description), Matcher(OBSERVATIONS, description)
    forecasts = [unpacking.unpacked(file, folder, ours.fit) for file in forecasts]
    observations = [unpacking.unpacked(file, folder, theirs.fit) for file in observations]
    if any(_LEGACY_TARGET.match(target) for target in values_in(forecasts[0], ours, "target", 1) or []):
        description = describe(LEGACY, settings, {})

    description = week_dates.settled(description, [(forecasts[0], ours), (observations[0], theirs)], notes)
    observed_targets = {value for file in observations for value in values_in(file, theirs, "target") or []}
    if len({file.model for file in forecasts}) == 1 and values_in(forecasts[0], ours, MODEL_COLUMN, 1) is None:
        forecasts = naming.named(
            forecasts, _peek(ours), {*settings.targets, *observed_targets}, any_target=True, are_forecasts=True
        )
    if len(observed_targets) > 1:
        forecasts = with_targets(forecasts, dict.fromkeys(observed_targets, ""), settings.targets, {})
    if not any("as_of" in dict(file.defaults) for file in observations):
        observations = naming.named(observations, _peek(theirs), settings.targets, any_target=False)

    for column, fallback in IMPLIED.items():
        if lacking := [
            file for file in forecasts if values_in(file, ours, column, 1) is None and column not in dict(file.defaults)
        ]:
            observed = {value for file in observations for value in values_in(file, theirs, column) or []}
            asked = settings.targets if column == "target" else settings.where.get(column, ())
            if len(candidates := asked or observed or [fallback]) == 1:
                default = ((column, *candidates),)
                forecasts = [replace(f, defaults=f.defaults + default) if f in lacking else f for f in forecasts]  # type: ignore[operator]

    unnamed = MODEL if settings.model in (None, ALL_MODELS) else str(settings.model)
    models: dict[str, list[HubFile]] = {}
    for file in forecasts:
        if "" in (names := values_in(file, ours, MODEL_COLUMN) or [file.model or unnamed]):
            raise FileError.at(
                file.name, None, "model_id is blank in some rows", "Name their model, or drop the column"
            )
        for name in names:
            models.setdefault(name, []).append(replace(file, model=name))
    chosen = ensemble.choose(sorted(models), settings.model, None, "", notes)
    others = [file for name in sorted(models) if name not in chosen for file in models[name]]
    members = (
        MemberFiles(None, others)
        if others and ensemble.has_members(sorted(models), chosen, settings, None, "")
        else None
    )
    files = {name: models[name] for name in chosen}
    return Snapshot(settings.name or HUB, address, description, files, list(observations), members=members)
