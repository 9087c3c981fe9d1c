"""Write model output and metadata, and whatever else makes the folder a hub that tools can open."""

import json
from collections import Counter, defaultdict
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from recal import sql, tables
from recal.errors import FileError, RecalError, shown
from recal.export import metadata, rules, season
from recal.hubs import config as hub_config
from recal.settings import OWN_MODEL
from recal.sources.source import is_plain
from recal.store.selection import Result
from recal.text import counted, listed, some

_MARK = ".recal-export"  # in a folder that an export made, whose config and observations it may therefore refresh


def export_model(
    connection: sql.Connection,
    results: list[Result],
    out: Path,
    day: date | None,
    metadata_file: Path | None,
    *,
    all_targets: bool = False,
) -> str:
    """Export each model and method among ``results``, and return a summary."""
    if len(hubs := sorted({result.hub for result in results})) > 1:
        raise RecalError(f"A folder holds one hub, and the database has several: {', '.join(hubs)}. Choose with --hub.")
    [hub] = sql.records(connection.execute("from recal_store.hubs where hub = ?", hubs))
    overrides, mark = metadata.read_overrides(metadata_file), out / _MARK
    if mark.exists() and mark.read_text(encoding="utf-8") != hub["hub"]:
        raise RecalError(f"{out} holds an export of another hub. Give another --out.")
    ours = mark.exists() or not any((out / folder).exists() for folder in ("hub-config", "target-data"))
    config = json.loads(hub["config"])
    config.pop("target-data", None)  # it describes the hub's own files, not those written here
    config = config if ours else _config_in(out) or config
    stated = str(config.get("admin", {}).get("model_output_dir", "")).removeprefix("./").strip("/")
    output = out / (stated if is_plain(stated) and not ours else "model-output")

    plans, lines = {}, []
    for model, method in sorted({(result.model, result.method) for result in results}):
        alone = len({result.model for result in results} - {OWN_MODEL}) == 1
        fields = metadata.describe(model, method, hub, config.get("model-metadata-schema", {}), overrides, alone=alone)
        if faults := "; ".join(metadata.faults(fields, config.get("model-metadata-schema", {}))):
            remedy = "Give those fields in a YAML file with --metadata FILE."
            if not ours or overrides:  # it is about to be submitted
                raise RecalError(f"The metadata breaks the hub's schema: {faults}.\nNothing was written. {remedy}")
            lines.append(f"Warning: the hub would refuse the metadata: {faults}. {remedy}")
        if (name := metadata.model_id(fields, method)) in plans:
            raise RecalError(f"Several models or methods would be named {name}. Choose one with --model and --method.")
        targets = [result.target for result in results if (result.model, result.method) == (model, method)]
        keys = {"hub": hub["hub"], "model": model, "method": method, "targets": targets}
        _refuse_formulas(connection, keys)
        plans[name] = fields, keys, _rounds(connection, keys, day)

    values = defaultdict[str, set[Any]](set)
    for name, (fields, keys, rounds) in plans.items():
        more = _other_targets(connection, keys, rounds, config, lines) if all_targets else []
        lines += _write_output(connection, output / name, keys, rounds, config, values, more)
        _write(
            _as_already(out / "model-metadata" / f"{name}.yml", ".yaml"),
            yaml.safe_dump(fields, sort_keys=False, allow_unicode=True),
        )
    if ours:
        _write(mark, hub["hub"])
        _write_hub(connection, out, hub, config, values)
    return "\n".join([*lines, *([hub_config.SIMULATED] if hub["simulated"] else [])])


def _other_targets(
    connection: sql.Connection, keys: dict[str, Any], rounds: list[date], config: dict[str, Any], lines: list[str]
) -> list[dict[date, pd.DataFrame]]:
    """Return each target's peak and rate-change rows by round, and add to ``lines`` what they are."""
    results = [Result(keys["hub"], keys["model"], target, keys["method"]) for target in keys["targets"]]
    found = [season.rows_by_round(connection, result, rounds, config) for result in results]
    written = Counter(name for each in found for rows in each.values() for name in rows["target"].unique())
    if not written:
        lines.append("Warning: tasks.json lists no peak or rate-change target for these targets and rounds.")
    lines += [f"Added {shown(name)} to {counted(count, 'round')}." for name, count in written.items()]
    return found


def _config_in(out: Path) -> dict[str, Any]:
    """The hub that the rows go into has the say, whichever hub they came from."""
    files = {stem: out / f"hub-config/{stem}.json" for stem in hub_config.FILES}
    try:
        return {stem: hub_config.parse(stem, file.read_bytes()) for stem, file in files.items() if file.is_file()}
    except FileError as error:
        raise RecalError(
            f"{out}: a file of its hub-config is broken: {error.cause}. Mend it, or give another --out."
        ) from None


def _as_already(path: Path, *other_suffixes: str) -> Path:
    """A hub takes one file for one thing, so one that is there under another suffix is the one to replace."""
    return next(
        (other for other in map(path.with_suffix, other_suffixes) if other.exists() and not path.exists()), path
    )


def _rounds(connection: sql.Connection, keys: dict[str, Any], day: date | None) -> list[date]:
    query = "select distinct reference_date from rounds where hub = ? and model = ? and method = ? and target in ?"
    rounds = sorted(sql.column(connection, query, *keys.values()))
    if day is not None and day not in rounds:
        raise RecalError(f"{keys['model']} has no round on {day}. Its rounds run from {rounds[0]} to {rounds[-1]}.")
    return [day] if day else rounds


def _refuse_formulas(connection: sql.Connection, keys: dict[str, Any]) -> None:
    """A hub's files must hold its names exactly, so one that a spreadsheet would run cannot be made harmless."""
    for (name,) in sql.run(connection, "export/names", **keys).fetchall():
        if tables.is_formula(name):
            raise RecalError(
                f"The name {shown(name)} would be run as a formula by a spreadsheet that opened the "
                "export.\nNothing was "
                'written. Rename it in the inputs, or take the rows with "recal sql --format csv", which makes it text.'
            )


def _write_output(
    connection: sql.Connection,
    folder: Path,
    keys: dict[str, Any],
    rounds: list[date],
    config: dict[str, Any],
    values: dict[str, set[Any]],
    more: list[dict[date, pd.DataFrame]],
) -> list[str]:
    """Write a file a round, adding what each column held to ``values``."""
    formats = config.get("admin", {}).get("file_format", ["csv"])
    files = refused = 0
    gaps: dict[str, list[str]] = defaultdict(list)
    task_ids = connection.execute(
        "select target, name, value from recal_store.task_ids where hub = ?", [keys["hub"]]
    ).df()
    for reference_date in rounds:
        issued = sql.run(connection, "export/rows", **keys, reference_date=reference_date).df()
        day = issued["reference_date"].max()
        for name, own in task_ids.groupby("name"):
            issued.insert(len(rules.TASK_IDS), name, issued["target"].map(own.set_index("target")["value"]))
        rows = rules.conform(rules.in_the_hubs_columns(issued, config), config)
        refused += len(issued) - len(rows)
        if rows.empty:
            continue
        for column in rows.columns.drop(["output_type", "value"]):
            values[column].update(rows[column].dropna().unique().tolist())
        for gap in rules.missing(rows, config):
            gaps[gap].append(day)
        rows = rules.joined(rows, [each[reference_date] for each in more if reference_date in each])
        folder.mkdir(parents=True, exist_ok=True)
        suffixes = [f".{form}" for form in ("csv", "parquet") if form in formats] or [".parquet"]
        path = _as_already(folder / f"{day}-{folder.name}{suffixes[0]}", *suffixes[1:])
        if path.suffix == ".csv":
            rows.to_csv(path, index=False, float_format="%.12g", na_rep="NA", lineterminator="\n")
        else:
            sql.write_rows(
                connection, rules.typed(rows, config), path, tuple(name for name in rows if name.endswith("date"))
            )
        files += 1
    if not files:
        raise RecalError(
            f"The hub's tasks.json accepts none of the {refused:,} rows of {folder.name}, which are of "
            f"{listed([shown(target) for target in keys['targets']])}. Nothing was written. Check --out and --hub."
        )
    lines = [f"Wrote {counted(files, 'file')} to {folder}"]
    lines += [
        f"Left out {refused:,} rows whose targets, dates, locations or levels tasks.json does not accept."
    ] * bool(refused)
    return lines + [
        f"Warning: tasks.json requires {gap}, missing in {some(days, 3)}. The hub will refuse those."
        for gap, days in gaps.items()
    ]


def _write_hub(
    connection: sql.Connection, out: Path, hub: dict[str, Any], config: dict[str, Any], values: dict[str, set[Any]]
) -> None:
    name = [hub["hub"]]
    if "tasks" not in config:
        if (earlier := out / "hub-config/tasks.json").exists():  # files of earlier exports stay valid
            for column, held in rules.values_of(json.loads(earlier.read_bytes())).items():
                values[column] |= held
        described = connection.execute("select target, description, unit from targets where hub = ?", name).fetchall()
        config["tasks"] = rules.tasks_for(values, {target: (words, unit) for target, words, unit in described})
    config["admin"] = rules.admin_for(config.get("admin", {}), hub["title"], simulated=hub["simulated"])
    config.setdefault("model-metadata-schema", {"type": "object"})
    for stem, content in config.items():
        _write(out / "hub-config" / f"{stem}.json", json.dumps(content, indent=2))
    for folder in ("target-data", "auxiliary-data"):
        (out / folder).mkdir(exist_ok=True)
    series = sql.run(connection, "export/observations", hub=hub["hub"]).df()
    sql.write_rows(connection, series, out / "target-data/time-series.parquet", ("target_end_date", "as_of"))
    places = "select location, location_name, abbreviation, population from locations where hub = ? order by all"
    _write(out / "auxiliary-data/locations.csv", tables.frame_as_csv(connection.execute(places, name).df()))


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
