"""Bring the reports' folder into line with the database. What would come out the same is left alone.

Each step can be stopped anywhere and run again: a folder's stamp is cleared before its files change, and set after.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from recal import __version__, database, sql
from recal.notes import Notes
from recal.report import addresses
from recal.report.facts import thresholds
from recal.report.facts.places import display_name
from recal.report.facts.record import RecordFacts
from recal.report.facts.round import RoundFacts, about_of, standing_of
from recal.report.key import Report, in_briefs
from recal.report.pages import artifact, brief, home, place, spreadsheet
from recal.report.pages import round as round_page
from recal.report.site import contents, folder
from recal.report.site.contents import Plan
from recal.settings import Settings
from recal.situation.subjects import subject_of
from recal.text import some


class Rendered(NamedTuple):
    archive: Path  # the home page
    page: Path
    key: str
    markdown: str  # none if the pages were left alone
    table: list[dict[str, Any]]


def as_last_run(settings: Settings) -> None:
    """Update every page, for a command that has no settings of its own for them."""
    with database.read(settings.db) as connection:
        last = next(iter(contents.of_last_runs(connection, settings).values()), settings)
    chosen = replace(last, reports=settings.reports)
    rounds(chosen, (), Notes())
    briefs(chosen, Notes())


def catch_up(settings: Settings) -> None:
    """Finish the pages of a command that was stopped, or that left them to a later hub."""
    if folder.is_unfinished(settings.reports) and settings.db.is_file():
        as_last_run(settings)


def rounds(settings: Settings, asked: Sequence[Report], notes: Notes, *, again: bool = False) -> list[Rendered]:
    """Update every round's pages, and return those ``asked`` for. With ``again``, these are drawn in any case."""
    root = settings.reports
    with _opened(settings) as (connection, chosen):
        wanted = contents.implied(connection, chosen, asked)
        _remember(root, asked=wanted.asked, hide_below=chosen.hide_below)
        for path in wanted.unwanted:
            folder.remove(path)
        for report in wanted.withdrawn:
            _withdraw(root, report)

        due = [
            plan
            for plan in contents.plans(connection, wanted.drawn, chosen, asked)
            if (again and plan.report in asked) or not _is_drawn(root / plan.report.folder, plan.stamp)
        ]
        shown: dict[Report, tuple[str, list[dict[str, Any]]]] = {}
        for pair in (due[at : at + 2] for at in range(0, len(due), 2)):
            for plan, data in zip(pair, sql.side_by_side(connection, _load, pair), strict=True):
                notes.say(f"Rendering {plan.report.model}, {plan.report.target}, {plan.report.reference_date}")
                _draw_round(root, plan, data)
                if data and plan.report in asked:
                    shown[plan.report] = artifact.markdown(data), artifact.table(data.now)
        _warn(connection, chosen, asked, wanted.foreign, notes)
    if chosen.hide_below and settings.hide_below is None:
        notes.chose(f"Counts under {chosen.hide_below} stay hidden in the reports. --set hide_below=0 shows them.")
    return [
        Rendered(root / "index.html", page, report.series, *shown.get(report, ("", [])))
        for report in asked
        if (page := root / report.folder / "index.html").exists()
    ]


def briefs(settings: Settings, notes: Notes, *, again: bool = False) -> None:
    """Update the briefs and the home page, which cover every hub. Update the `rounds` first."""
    root = settings.reports
    with _opened(settings) as (connection, chosen):
        for warning in thresholds.unusable(connection, chosen):
            notes.warn(warning)
        drawn = [
            each for each in contents.implied(connection, chosen).drawn if (root / each.folder / "index.html").exists()
        ]
        # Drawing a past round must not take the briefs back in time.
        day = max([chosen.through, *(report.reference_date for report in drawn)]) if chosen.through else None
        standings = {
            each: standing_of(connection, each, chosen, day or date.today()) for each in in_briefs(connection, day)
        }
        states = [sql.value(connection, "store/state", hub=hub) for hub in sorted({each.hub for each in standings})]
        stamp = contents.digest((__version__, standings, states, drawn, chosen.thresholds, *contents.as_drawn(chosen)))

        if again or not folder.is_whole(root, folder.read_json(root / folder.MEMORY), stamp):
            notes.say("Rendering the briefs")
            by_address: dict[str, brief.Brief] = {}
            retired, leading = set[str](), []
            for report, standing in standings.items():
                places = addresses.places_of(connection, report.hub, chosen, day)
                paged = addresses.of_briefs(report.hub, places[places["paged"]])
                retired |= {*addresses.of_briefs(report.hub, places[~places["paged"]]).values()}
                for code, name in zip(places["location"], places["location_name"], strict=True):
                    if code in paged:
                        by_address.setdefault(paged[code], brief.Brief(display_name(name)))
                if facts := RoundFacts.load(connection, report, chosen, standing, paged):
                    leading.append(brief.add_target(connection, by_address, facts))
            by_address = dict(sorted(by_address.items(), key=lambda item: item[1].name.casefold()))

            draft, linked = folder.draft(root), set(drawn)
            for address, one in by_address.items():
                brief.write(draft / address, one, linked)
            _remember(root, stamp=None)
            folder.put(draft, root / addresses.BRIEFS, retired=retired)
            home.write(page := folder.draft(root) / "index.html", leading, by_address, _archive(connection, drawn))
            page.replace(root / "index.html")
            _remember(root, stamp=stamp, files=["index.html", *(f"{addresses.BRIEFS}/{name}" for name in by_address)])
        for leftover in (folder.UNFINISHED, ".briefs-stamp"):
            (root / leftover).unlink(missing_ok=True)


@contextmanager
def _opened(settings: Settings) -> Iterator[tuple[sql.Connection, Settings]]:
    root = settings.reports
    root.mkdir(parents=True, exist_ok=True)
    with database.lock_at(root / ".lock"), database.read(settings.db) as connection:
        folder.mark_unfinished(root)
        try:
            yield connection, contents.with_hiding(connection, settings)
        finally:
            folder.discard_draft(root)


def _remember(root: Path, **changes: object) -> None:
    memory = folder.read_json(root / folder.MEMORY)
    if memory | changes != memory:
        folder.write_json(root / folder.MEMORY, dict(sorted((memory | changes).items())))


def _is_drawn(path: Path, stamp: str) -> bool:
    return folder.is_whole(path, folder.read_json(path / folder.MANIFEST), stamp)


def _load(connection: sql.Connection, plan: Plan) -> RecordFacts | None:
    report = plan.report
    places = addresses.places_of(connection, report.hub, plan.settings, report.reference_date)
    paged = addresses.of_briefs(report.hub, places[places["paged"]])
    facts = RoundFacts.load(connection, report, plan.settings, plan.standing, paged)
    return facts and RecordFacts.load(connection, facts)


def _draw_round(root: Path, plan: Plan, data: RecordFacts | None) -> None:
    path = root / plan.report.folder
    if data is None:
        if path.exists():
            folder.remove(path)
        return
    facts, draft = data.now, folder.draft(root)
    place.write_each(draft, data)
    round_page.write(draft, data)
    spreadsheet.write(draft, facts)

    about = {"title": facts.about["title"], "description": facts.subject.name, "simulated": facts.about["simulated"]}
    manifest = plan.report._asdict() | about | {"files": sorted(file.name for file in draft.iterdir())}
    folder.write_json(path / folder.MANIFEST, manifest | {"stamp": None})
    folder.put(draft, path, retired={addresses.in_round(code) for code in facts.places})
    folder.write_json(path / folder.MANIFEST, manifest | {"stamp": plan.stamp})


def _withdraw(root: Path, report: Report) -> None:
    path, stamp = root / report.folder, contents.digest((__version__, "withdrawn"))
    if not _is_drawn(path, stamp):
        manifest = report._asdict() | {"files": ["index.html"]}
        folder.write_json(path / folder.MANIFEST, manifest | {"stamp": None})
        folder.write_notice((draft := folder.draft(root)) / "index.html", path, withdrawn=True)
        folder.put(draft, path, retired={page.name for page in path.glob("*.html")}, withdrawn=True)
        folder.write_json(path / folder.MANIFEST, manifest | {"stamp": stamp})


def _archive(connection: sql.Connection, drawn: list[Report]) -> list[home.Archived]:
    found: dict[str, home.Archived] = {}
    for report in sorted(drawn, key=lambda report: (-report.reference_date.toordinal(), report.series)):
        if report.series not in found:
            about = about_of(connection, report)
            found[report.series] = home.Archived(subject_of(report.target, about["description"]).name, about, [])
        found[report.series].reports.append(report)
    return sorted(found.values(), key=lambda series: series.about["simulated"])


def _warn(
    connection: sql.Connection, settings: Settings, asked: Sequence[Report], foreign: list[Path], notes: Notes
) -> None:
    for report in asked:
        if not (settings.reports / report.folder / "index.html").exists():
            notes.warn(f"{report.method} issued nothing for {report.target} on {report.reference_date}: no report.")
        elif settings.hide_below and (unit := about_of(connection, report)["unit"]) != "count":
            notes.warn(f'hide_below hides counts, and "{report.target}" is a {unit}, so its pages hide nothing.')
    for hub in dict.fromkeys(report.hub for report in asked):
        if (count := len(addresses.places_of(connection, hub, settings, settings.through))) > addresses.MOST_PAGES:
            notes.warn(
                f"{hub} has {count:,} places, and {addresses.MOST_PAGES} get pages: those the setting briefs or a "
                "threshold names, and then the largest. Counts, alerts and forecasts.csv cover them all."
            )
    if foreign:
        notes.warn(
            f"{settings.reports} also has pages that are not from this database, in "
            f"{some(sorted({path.parent.name for path in foreign}), 3)}. They were left as they are, with nothing "
            "hidden in them. Delete them, or give each database its own --reports."
        )
