"""One function per subcommand. Each returns the exit status, or nothing for success."""

import shlex
import sys
from argparse import Namespace
from dataclasses import replace
from datetime import date

from recal.errors import RecalError, printable
from recal.settings import Settings, parse_date
from recal.store import database


def run(settings: Settings, options: Namespace) -> int:
    from recal.flows.start import start

    outcome = start(settings, show_progress=True)
    print(printable(outcome.summary()))
    return 1 if outcome.notes.failed_models else 0


def check(settings: Settings, options: Namespace) -> int:
    from recal.flows.cli.check import check

    text, usable = check(settings)
    print(printable(text))
    return 0 if usable else 1


def demo(settings: Settings, options: Namespace) -> int:
    from recal.hubs.simulated import simulate, write_hub

    folder = settings.db.parent / "simulated-hub"
    print(f"Writing a SIMULATED hub to {folder}", file=sys.stderr)
    write_hub(folder, simulate(members=4))
    inputs = ("forecasts", "name", "model", "observations", "counties", "columns", "where", "units", "layout")
    usual = {name: getattr(Settings(), name) for name in inputs}
    status = run(replace(settings, hub=str(folder), targets=tuple(options.targets or ()), **usual), options)
    query = (
        "select target, location_name, round(lower) as lower, round(median) as median, round(upper) as upper "
        "from latest_round where horizon = 3 and interval_level = 0.95 order by median desc limit 5"
    )
    db = "" if settings.db == Settings().db else f" --db {shlex.quote(str(settings.db))}"
    command = sys.argv[0] if sys.argv[0].startswith(".venv") else "recal"  # as `make demo` calls it
    print(f'Try: {command} sql{db} "{query}"')
    return status


def compare(settings: Settings, options: Namespace) -> int:
    from recal import tables
    from recal.evaluation import comparison
    from recal.hubs import catalog
    from recal.store.selection import select

    hubs, failed = [options.name] if options.name else None, False
    if options.hub and not (catalog.is_source(options.hub) or settings.forecasts) and settings.db.exists():
        hubs = [options.hub]  # only the name of a stored hub
    elif options.hub or options.forecasts:
        from recal.flows.start import start

        methods = tuple(options.methods or comparison.QUICK_METHODS)
        backtest = replace(settings, methods=methods, report=False, prefect=settings.dask is not None)
        outcome = start(backtest, show_progress=True)
        print(printable(outcome.summary()), file=sys.stderr)
        hubs, failed = [outcome.hub], bool(outcome.notes.failed_models)
    elif options.observations or options.recompute or options.counties or options.column or options.keep:
        raise RecalError("The flags that choose inputs, and --recompute, are for a backtest: give --hub too.")
    with database.read(settings.db) as connection:
        chosen = select(
            connection,
            hub=hubs,
            model=[options.model] if options.model not in (None, "all") else None,
            target=options.targets,
            method=options.methods,
        )
        table = comparison.compare(connection, chosen, options.by or [], options.location, settings.through)
    print(comparison.as_text(table))
    if options.csv:
        options.csv.parent.mkdir(parents=True, exist_ok=True)
        options.csv.write_text(tables.frame_as_csv(table), encoding="utf-8")
    return int(failed)


def report(settings: Settings, options: Namespace) -> None:
    from recal.notes import Notes
    from recal.report.edition import editions_up_to
    from recal.report.site import render_rounds
    from recal.store.selection import preferring_pid, select
    from recal.workers import Workers

    day = parse_date("--round", options.day) if options.day else None
    with database.read(settings.db) as connection:
        chosen = select(connection, **_only(options))
        editions = editions_up_to(connection, chosen if options.only_method else preferring_pid(chosen), day)
    with Workers(settings.workers) as workers:
        for rendered in render_rounds(replace(settings, through=day), editions, workers, Notes(show_progress=True)):
            print(f"Report: {rendered.page}")


def export(settings: Settings, options: Namespace) -> None:
    from recal.export import export_model
    from recal.store.selection import preferring_pid, select

    day = parse_date("--round", options.day) if options.day else None
    with database.read(settings.db) as connection:
        chosen = select(connection, **_only(options))
        chosen = chosen if options.only_method else preferring_pid(chosen)
        print(printable(export_model(connection, chosen, options.out, day, options.metadata)))


def sql(settings: Settings, options: Namespace) -> None:
    from recal.flows.cli import query

    text = query.text_of(options.query, options.file)
    with database.read(settings.db) as connection:
        if text is None:
            query.list_views(connection, options.format, sys.stdout)
        else:
            query.run(connection, text, options.format, sys.stdout)
        if note := query.simulated_note(connection):
            print(printable(note), file=sys.stderr)


def status(settings: Settings, options: Namespace) -> int:
    from recal.flows.cli.status import status

    text, healthy = status(settings.db, date.today(), settings.stale_days)
    print(printable(text))
    return 0 if healthy else 1


def schedule(settings: Settings, options: Namespace) -> None:
    from recal.flows.schedule import serve

    serve(settings, options.cron, options.timezone, options.port)


def _only(options: Namespace) -> dict[str, list[str] | None]:
    return {name: getattr(options, f"only_{name}") for name in ("hub", "model", "target", "method")}
