"""List a model's forecast files, and find where the hub's other models are to be had."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from recal.errors import RecalError
from recal.hubs.files import DATA_FILE, HubFile, Members, base_name, date_in
from recal.hubs.layout import HUBVERSE, Layout
from recal.notes import LeftOut, Notes
from recal.settings import Settings
from recal.sources.source import Source

_MOST_UNASKED = 1 << 30  # bytes of members' files to take from GitHub, unless --members asks for them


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
) -> Members | None:
    """List the other models' files: in the hub's mirror if it is remote and has one, since they are thousands."""
    try:
        if source.address.startswith("http") and (bucket := _mirror(admin)):
            from recal.sources.s3 import S3

            source, folder = S3(f"s3://{bucket}", settings.cache_folder), HUBVERSE.model_folders[0]
        files = [
            HubFile(path, Path(), source.version(path), model=model, reference_date=day)
            for model in source.folders(folder)
            if model != base
            for path, day in forecast_paths(source, layout, folder, model, Notes()).items()
            if day and day <= (settings.through or date.max)  # without a date, nothing says that it was made in time
        ]
    except RecalError as error:
        notes.lost_members = str(error).splitlines()[0]
        return Members(None, [])
    size = sum(source.size(file.name) for file in files) if hasattr(source, "size") else 0
    if size > _MOST_UNASKED and not settings.members:
        notes.chose(f"The other models were not read: they are {size / 1e9:.1f} GB on GitHub. --members fetches them.")
        return None
    return Members(source, files) if files else None


def _mirror(admin: Mapping[str, Any]) -> str | None:
    match admin.get("cloud"):
        case {"enabled": True, "host": {"storage_location": str(bucket)}}:
            return bucket
    return None
