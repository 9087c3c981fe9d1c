"""One function per subcommand. Each returns the exit status, or nothing for success."""

import shlex
import sys
from argparse import Namespace
from dataclasses import replace
from datetime import date

from recal import database
from recal.errors import RecalError, printable, unknown
from recal.settings import Settings, change, each_hub, parse_date


def run(settings: Settings, options: Namespace) -> int:
    from recal.flows.start import all_went_well, start_each

    return 0 if all_went_well(start_each(settings, _say, _complain, show_progress=True)) else 1


def check(settings: Settings, options: Namespace) -> int:
    from recal.flows.cli.check import check
    from recal.sources import scratch

    status = 0
    for one in each_hub(settings):
        try:
            with scratch.cleared():
                text, usable = check(one)
        except RecalError as error:
            text, usable = f"A run would stop: {error}", False
        _say(text + "\n" * bool(settings.hubs))
        status |= not usable
    return status


def demo(settings: Settings, options: Namespace) -> int:
    from recal.hubs.simulated import write_demo

    print(f"Writing two SIMULATED hubs to {settings.db.parent}", file=sys.stderr)
    hubs = write_demo(settings.db.parent)
    known = [target for targets in hubs.values() for target in targets]
    if stray := [target for target in options.targets or () if target not in known]:
        raise unknown("target", stray[0], known)
    wanted = {
        folder: [target for target in targets if target in (options.targets or known)]
        for folder, targets in hubs.items()
    }
    entries = tuple({"hub": str(folder), "targets": targets} for folder, targets in wanted.items() if targets)
    inputs = ("forecasts", "counts", "name", "model", "observations", "counties", "columns", "where", "units", "layout")
    status = run(replace(settings, hubs=entries, **{name: getattr(Settings(), name) for name in inputs}), options)
    query = (
        "select target, location, direction, round(chance_growing, 2) as chance, round(weekly_change, 2) as pace "
        "from growth order by reference_date desc, chance desc limit 5"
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
    named = options.hub or []
    if (
        named
        and settings.db.exists()
        and not (settings.forecasts or settings.counts or any(map(catalog.is_source, named)))
    ):
        hubs = named  # only the names of stored hubs
    elif named or options.forecasts or options.counts:
        from recal.flows.start import all_went_well, start_each

        how = {
            "methods": options.methods or comparison.QUICK_METHODS,
            "report": False,
            "prefect": settings.dask is not None,
        }
        backtest = replace(change(settings, how), hubs=tuple(entry | how for entry in settings.hubs))
        outcomes = start_each(backtest, _complain, _complain, show_progress=True)
        hubs, failed = [outcome.hub for outcome in outcomes if outcome], not all_went_well(outcomes)
        if not hubs:
            return 1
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
    from recal.report.key import newest_up_to
    from recal.report.site import update
    from recal.store.selection import preferring_pid, select

    day = parse_date("--round", options.day) if options.day else None
    with database.read(settings.db) as connection:
        chosen = select(connection, **_only(options))
        reports = newest_up_to(connection, chosen if options.only_method else preferring_pid(chosen), day)
    notes, first = Notes(show_progress=True), each_hub(settings)[0]
    shared = replace(settings, through=day, thresholds=first.thresholds, hide_below=first.hide_below)
    rendered = update.rounds(shared, reports, notes, again=True)
    update.briefs(shared, notes, again=True)
    for each in rendered:
        print(f"Report: {each.page}")
    for choice in notes.choices:
        _complain(choice)
    for warning in notes.warnings:
        _complain(f"Warning: {warning}")


def export(settings: Settings, options: Namespace) -> None:
    from recal.export import export_model
    from recal.store.selection import preferring_pid, select

    day = parse_date("--round", options.day) if options.day else None
    with database.read(settings.db) as connection:
        chosen = select(connection, **_only(options))
        chosen = chosen if options.only_method else preferring_pid(chosen)
        print(
            printable(
                export_model(connection, chosen, options.out, day, options.metadata, all_targets=options.all_targets)
            )
        )


def sql(settings: Settings, options: Namespace) -> None:
    from recal.flows.cli import query

    text = query.text_of(options.query, options.file)
    with database.read(settings.db) as connection:
        note = query.simulated_note(connection)
        if text is None:
            query.list_views(connection, options.format, sys.stdout)
        else:
            if options.query not in query.examples():
                connection.execute("reset search_path")  # in the user's query, a name that they have taken is theirs
            query.run(connection, text, options.format, sys.stdout)
        if note:
            print(printable(note), file=sys.stderr)


def undo(settings: Settings, options: Namespace) -> None:
    from recal.pipeline import taking_back

    _say(taking_back.undo(settings, settings.reports if options.reports else None))


def forget(settings: Settings, options: Namespace) -> None:
    from recal.pipeline import taking_back

    def confirm(what: str) -> bool:
        _say(what)
        if options.yes:
            return True
        try:
            return input("Remove it? Type yes: ").strip().lower() in ("y", "yes")
        except (EOFError, OSError):  # nobody is there to ask
            return False

    asked = {name: getattr(options, f"forget_{name}") for name in ("hub", "model", "target", "location")}
    asked["reference_date"] = parse_date("--round", options.day) if options.day else None
    stated = {name: value for name, value in asked.items() if value is not None}
    _say(taking_back.forget(settings, settings.reports if options.reports else None, stated, confirm))


def status(settings: Settings, options: Namespace) -> int:
    from recal.flows.cli.status import status
    from recal.report.site import unfinished

    text, healthy = status(settings.db, date.today(), settings.stale_days)
    if unfinished.is_marked(settings.reports) and not database.is_being_written(settings.db):
        text += f'\nWarning: the pages in {settings.reports} may be behind the database. "recal report" finishes them.'
        healthy = False
    print(printable(text))
    return 0 if healthy else 1


def schedule(settings: Settings, options: Namespace) -> None:
    from recal.flows.schedule import serve

    serve(settings, options.cron, options.timezone, options.port)


def _say(text: str) -> None:
    print(printable(text), flush=True)


def _complain(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def _only(options: Namespace) -> dict[str, list[str] | None]:
    return {name: getattr(options, f"only_{name}") for name in ("hub", "model", "target", "method")}
