"""List a model's forecast files, and find where the hub's other models are to be had."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from recal.hubs.files import DATA_FILE, HubFile, MemberFiles, base_name, date_in
from recal.hubs.layout import Layout
from recal.notes import LeftOut, Notes
from recal.settings import Settings
from recal.sources.source import Source

if TYPE_CHECKING:
    from recal.sources.github import GitHub

_RECENT_DAYS = 7  # a file of a round this near the newest is checked against GitHub's hash


def forecast_paths(source: Source, layout: Layout, folder: str, model: str, notes: Notes) -> dict[str, date | None]:
    """Return a model's files, each with the round that its name gives, if any."""
    paths: dict[date | str, str] = {}
    for path in source.files(f"{folder}/{model}"):
        named = date_in(base_name(path)[:10])
        day = layout.round_of(named) if named else None
        if DATA_FILE.fullmatch(path):
            if day in paths:
                notes.skipped["files replaced by a later one for the same round"] += 1
            paths[day or path] = path
        elif day and not path.endswith((".txt", ".md", ".yml", ".yaml", ".json")):
            reason = "only CSV, gzipped CSV, Parquet and Excel files are read"
            notes.left_out.append(LeftOut(path, None, reason, model=model, reference_date=day))
    return {path: day if isinstance(day, date) else None for day, path in paths.items()}


def find_members(
    source: Source, layout: Layout, folder: str, base: str, admin: Mapping[str, Any], settings: Settings, notes: Notes
) -> MemberFiles | None:
    """List the other models' files. They are thousands, so a hub on GitHub gives them through its mirror if it can."""
    files = [
        HubFile(path, Path(), source.version(path), model=model, reference_date=day)
        for model in source.folders(folder)
        if model != base
        for path, day in forecast_paths(source, layout, folder, model, Notes()).items()
        if day and day <= (settings.through or date.max)  # without a date, nothing says that it was made in time
    ]
    if not files:
        return None
    if not (hasattr(source, "commit") and (bucket := _mirror(admin))):
        return MemberFiles(source, files)
    from recal.sources.mirrored import Mirrored

    newest = max(file.reference_date or date.min for file in files)
    recent = {file.name for file in files if (newest - (file.reference_date or newest)).days <= _RECENT_DAYS}
    both = Mirrored(cast("GitHub", source), bucket, settings.cache_folder, folder, recent.__contains__)
    if both.fault:
        notes.warn(f"The hub's mirror could not be had, so its other models come from GitHub. {both.fault}")
    elif lacking := sum(not both.has(file.name) for file in files):
        notes.chose(
            f"The hub's mirror lacks {lacking:,} of its other models' {len(files):,} files, which come from GitHub."
        )
    return MemberFiles(both, files)


def _mirror(admin: Mapping[str, Any]) -> str | None:
    match admin.get("cloud"):
        case {"enabled": True, "host": {"storage_location": str(bucket)}}:
            return bucket
    return None
