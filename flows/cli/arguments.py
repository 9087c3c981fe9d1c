"""The command line's flags. A flag named like a setting overrides that setting."""

import argparse
import dataclasses
from functools import reduce
from pathlib import Path
from typing import Any

from recal import __version__, settings
from recal.errors import RecalError
from recal.settings import Settings

DEFAULT_CRON = "0 7 * * 3,5"  # most ensembles land on Thursday; Wednesday catches the late ones
DEFAULT_TIMEZONE = "America/New_York"

_SHARED: dict[str, dict[str, Any]] = {
    "--hub": {
        "action": "append",
        "help": "covid (the default), flu, rsv, respicast, metrocast, legacy, a folder or a URL; repeatable",
    },
    "--forecasts": {"metavar": "FILE", "help": "in place of --hub: your own forecasts, in a file, a folder or a URL"},
    "--counts": {
        "metavar": "FILE",
        "help": "in place of --hub: observations for recal to forecast: a file, a folder, a URL, nhsn or nssp",
    },
    "--name": {"help": "store the hub under this name, to keep two readings of it apart"},
    "--model": {"help": 'the model to recalibrate, "all", or "recal-history" for recal\'s own (default: the ensemble)'},
    "--target": {"dest": "targets", "action": "append", "metavar": "TARGET", "help": "repeatable (default: all)"},
    "--method": {
        "dest": "methods",
        "action": "append",
        "metavar": "METHOD",
        "help": "pid (the default), pi, p, paper, aci or multiqt; repeatable",
    },
    "--observations": {"metavar": "FILE", "help": "observed values, in place of the hub's: a file, a folder or a URL"},
    "--column": {"action": "append", "metavar": "OURS=THEIRS", "help": "name a column, such as observation=cases"},
    "--where": {"dest": "keep", "action": "append", "metavar": "COLUMN=VALUE", "help": "keep only those rows"},
    "--through": {"metavar": "DATE", "help": "act as if run on this date (YYYY-MM-DD)"},
    "--stand-in": {"action": "store_const", "const": True, "help": "issue recal's own forecast while the hub has none"},
    "--counties": {"action": "store_const", "const": True, "help": "include US counties"},
    "--members": {"action": argparse.BooleanOptionalAction, "help": "use the other models (default: for an ensemble)"},
    "--recompute": {"action": "store_const", "const": True, "help": "replace the stored results"},
    "--revised": {"action": "store_const", "const": True, "help": "accept observations that change most stored weeks"},
    "--workers": {"type": int, "metavar": "N", "help": "processes to use (default: one a core, up to 8)"},
    "--dask": {"metavar": "ADDRESS", "help": "run the jobs on this Dask scheduler"},
    "--no-prefect": {"dest": "prefect", "action": "store_const", "const": False, "help": "run without Prefect"},
    "--no-report": {"dest": "report", "action": "store_const", "const": False, "help": "render no report"},
    "--reports": {"metavar": "DIR", "help": "the reports' folder (default: reports)"},
    "--db": {"metavar": "FILE", "help": "the database (default: data/recal.duckdb)"},
    "--config": {"type": Path, "metavar": "FILE", "help": "settings (default: recal.toml, if there is one)"},
    "--set": {"action": "append", "metavar": "NAME=VALUE", "help": "change one setting, such as pid.rate=0.1"},
}
_ALWAYS = ("--db", "--config", "--set")


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="recal", description="Recalibrate a forecast hub's quantiles every week.")
    top.add_argument("--version", action="version", version=f"recal {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, *flags: str) -> argparse.ArgumentParser:
        # No abbreviated flags: each would be a promise that no later flag shares its first letters.
        sub = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        for flag in dict.fromkeys([*flags, *_ALWAYS]):
            sub.add_argument(flag, **_SHARED[flag])
        return sub

    def choosing(sub: argparse.ArgumentParser) -> argparse.ArgumentParser:
        for name in ("hub", "model", "target", "method"):
            purpose = f"only this stored {name}; repeatable"
            sub.add_argument(f"--{name}", dest=f"only_{name}", action="append", metavar=name.upper(), help=purpose)
        return sub

    command("run", "pull a hub, recalibrate its new rounds and render the report", *_SHARED)
    of_any_hub = (
        "--members",
        "--target",
        "--method",
        "--through",
        "--recompute",
        "--workers",
        "--no-prefect",
        "--no-report",
    )
    command("demo", "run on a simulated hub, with no network", *of_any_hub, "--reports")

    command("check", "say what recal makes of a hub or your files, storing nothing", *_SHARED)

    compare = command("compare", "score methods side by side; with --hub, backtest them first", *_SHARED)
    compare.add_argument("--by", action="append", choices=["horizon", "location", "period"], help="period is a quarter")
    compare.add_argument("--location", action="append", metavar="CODE", help="only this location; repeatable")
    compare.add_argument("--csv", type=Path, metavar="FILE", help="also save every figure here")

    report = choosing(command("report", "render a round's report as it stood then", "--reports", "--workers"))
    report.add_argument("--round", "--through", dest="day", metavar="DATE", help="the newest round up to this date")

    export = choosing(command("export", "write the recalibrated forecasts as a hubverse model"))
    export.add_argument("--out", type=Path, required=True, metavar="DIR", help="a new folder, or a hub's clone")
    export.add_argument("--round", dest="day", metavar="DATE", help="only this round (default: all)")
    export.add_argument("--all-targets", action="store_true", help="also the hub's peak and rate-change targets")
    export.add_argument("--metadata", type=Path, metavar="FILE", help="YAML with your team's metadata fields")

    query = command("sql", "run a query read-only, or list the views")
    query.add_argument("query", nargs="?", help="SQL, a .sql file, or an example's name")
    query.add_argument("--file", type=Path, help="read the query from this file")
    query.add_argument("--format", choices=["table", "csv", "json"], default="table")

    command("undo", "take back the last run that changed anything, and its pages", "--reports")

    forget = command("forget", "remove a round, place, target, model or hub, after showing what would go", "--reports")
    for name in ("hub", "model", "target", "location"):
        forget.add_argument(f"--{name}", dest=f"forget_{name}", metavar=name.upper(), help=f"this stored {name}")
    forget.add_argument("--place", dest="forget_location", metavar="PLACE", help="the same as --location")
    forget.add_argument("--round", dest="day", metavar="DATE", help="this round")
    forget.add_argument("--yes", action="store_true", help="do not ask")

    command("status", "show the last run and how fresh the data are; fail if either is bad")

    recurring = (flag for flag in _SHARED if flag not in ("--no-prefect", "--recompute", "--revised"))
    schedule = command("schedule", "run on a schedule until stopped", *recurring)
    schedule.add_argument("--cron", default=DEFAULT_CRON, help="default: %(default)s, 7:00 on Wednesday and Friday")
    schedule.add_argument("--timezone", default=DEFAULT_TIMEZONE, help="default: %(default)s")
    schedule.add_argument("--port", type=int, default=4200, help="of the local Prefect server (default: %(default)s)")
    return top


def settings_from(options: argparse.Namespace) -> Settings:
    """A flag beats --set, which beats a hub's own settings in the file, which beat the rest of the file."""
    flags = {item.name: getattr(options, item.name, None) for item in dataclasses.fields(Settings)}
    named, flags["columns"] = flags.pop("hub") or [], dict(_pairs("--column", getattr(options, "column", None)))
    kept = _pairs("--where", getattr(options, "keep", None))
    flags["where"] = {column: [value for each, value in kept if each == column] for column, _ in kept}
    ways = {"--hub": named, "--forecasts": flags["forecasts"], "--counts": flags["counts"]}
    if len(taken := [flag for flag, value in ways.items() if value]) > 1:
        raise RecalError(f"Give {taken[0]} or {taken[1]}, not both.")
    if len(set(named)) > 1 and flags["name"]:
        raise RecalError("--name is for one hub. Name several under [[hubs]] in recal.toml.")
    given = [
        *map(settings.assignment, options.set or []),
        {name: value for name, value in flags.items() if value is not None},
    ]

    file = settings.load(options.config)
    whole = reduce(settings.change, given, file)
    if flags["counts"]:  # the file's own way in, and its model, are not meant
        observations = whole.observations if flags["observations"] else None
        return dataclasses.replace(whole, hubs=(), model=flags["model"], forecasts=None, observations=observations)
    if flags["forecasts"]:
        return dataclasses.replace(whole, hubs=(), counts=None)
    if not named and any("hub" in each for each in given) and whole.hubs == file.hubs:
        return dataclasses.replace(whole, hubs=())
    asked = [entry for name in dict.fromkeys(named) for entry in _entries(name, whole)]
    entries: list[dict[str, Any]] = asked or list(whole.hubs) or [{}]
    runs = [reduce(settings.change, [entry, *given, _source(entry)], file) for entry in entries]
    runs = [_as_files(dataclasses.replace(run, hubs=())) for run in runs]
    if len(runs) == 1:
        return dataclasses.replace(runs[0], thresholds=settings.each_hub(whole)[0].thresholds)
    shared, *each = (settings.plain(one, lambda url: url) for one in (dataclasses.replace(whole, hubs=()), *runs))
    return dataclasses.replace(whole, hubs=tuple(settings.chosen(run, shared) | {"hub": run["hub"]} for run in each))


def _entries(name: str, file: Settings) -> list[dict[str, Any]]:
    """A hub that the file lists keeps its settings there."""
    listed = [entry for entry in file.hubs if name in (entry.get("hub"), entry.get("name", entry.get("counts")))]
    return listed or [{"hub": name}]


def _source(entry: dict[str, Any]) -> dict[str, Any]:
    """An entry's way in takes the place of any other that the file gives."""
    files = {name: entry.get(name) for name in ("forecasts", "counts")}
    return files | {"hub": entry["hub"]} if "hub" in entry else files if any(files.values()) else {}


def _as_files(run: Settings) -> Settings:
    """A file is no hub, but it may well be forecasts."""
    is_file = not (run.forecasts or run.counts) and Path(run.hub).suffix and Path(run.hub).is_file()
    return dataclasses.replace(run, forecasts=Path(run.hub)) if is_file else run


def _pairs(flag: str, texts: list[str] | None) -> list[tuple[str, str]]:
    for text in texts or []:
        if "=" not in text:
            raise RecalError(f'{flag} takes {_SHARED[flag]["metavar"]}, not "{text}".')
    return [(text.partition("=")[0].strip(), text.partition("=")[2]) for text in texts or []]
