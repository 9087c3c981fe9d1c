"""Bring the reports' folder into line with the database. What would come out the same is left alone."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from recal import database, sql
from recal.notes import Notes
from recal.report import addresses
from recal.report.facts import thresholds
from recal.report.facts.hiding import Counts
from recal.report.facts.now import about_of, standing_of
from recal.report.key import Report, in_briefs
from recal.report.pages import artifact
from recal.report.site import contents, folder, unfinished, writing
from recal.settings import Settings
from recal.situation.activity import LEAST_WEEKS
from recal.text import some


class Rendered(NamedTuple):
    archive: Path  # the home page
    page: Path
    key: str
    markdown: str  # none if the pages were left alone
    table: list[dict[str, Any]]


def as_last_run(settings: Settings) -> None:
    """Update every page, for a command with no settings of its own for them. It never hides less than before."""
    with database.read(settings.db) as connection:
        hidden = contents.with_hiding(connection, replace(settings, hide_below=None)).hide_below
        last = next(iter(contents.of_last_runs(connection, settings).values()), settings)
    chosen = replace(last, reports=settings.reports, hide_below=max(hidden or 0, settings.hide_below or 0) or None)
    rounds(chosen, (), Notes())
    briefs(chosen, Notes())


def catch_up(settings: Settings) -> None:
    """Finish the pages of a command that was stopped, or that left them to a later hub."""
    if unfinished.is_marked(settings.reports) and settings.db.is_file():
        with database.read(settings.db) as connection:
            is_ours = contents.is_drawn_from(connection, settings)
        if is_ours:
            as_last_run(settings)


def rounds(settings: Settings, asked: Sequence[Report], notes: Notes, *, again: bool = False) -> list[Rendered]:
    """Update every round's pages, and return those ``asked`` for. With ``again``, these are drawn in any case."""
    root = settings.reports
    with _opened(settings) as (connection, chosen):
        wanted = contents.implied(connection, chosen, asked)
        this = contents.identity(connection)
        path = folder.relative(settings.db, root)
        folder.remember(root, asked=wanted.asked, database=this, path=path, hide_below=chosen.hide_below)
        if not folder.note_beside(settings.db, root):
            notes.warn(f"{root} could not be noted beside the database, so forget and undo need --reports to find it.")
        for unwanted in wanted.unwanted:
            folder.remove(unwanted)
        for report in wanted.withdrawn:
            writing.withdrawn(root, report, this)

        due = [
            plan
            for plan in contents.plans(connection, wanted.drawn, chosen, asked)
            if (again and plan.report in asked) or not folder.is_drawn(root / plan.report.folder, plan.stamp)
        ]
        due.sort(key=lambda plan: (plan.report.hub, plan.report.reference_date))  # a round's targets share its counts
        load = partial(writing.load, counts=Counts())
        shown: dict[Report, tuple[str, list[dict[str, Any]]]] = {}
        for pair in (due[at : at + 2] for at in range(0, len(due), 2)):
            for plan, data in zip(pair, sql.side_by_side(connection, load, pair), strict=True):
                notes.say(f"Rendering {plan.report.model}, {plan.report.target}, {plan.report.reference_date}")
                writing.round_pages(root, plan, data)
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
        stamp = contents.stamp_of_briefs(connection, standings, drawn, chosen, day)

        if again or not folder.is_whole(root, folder.read_json(root / folder.MEMORY), stamp):
            notes.say("Rendering the briefs")
            writing.briefs_and_home(connection, chosen, standings, drawn, day, stamp)
        unfinished.clear(root)
        (root / folder.EARLIER_STAMP).unlink(missing_ok=True)


@contextmanager
def _opened(settings: Settings) -> Iterator[tuple[sql.Connection, Settings]]:
    root = settings.reports
    root.mkdir(parents=True, exist_ok=True)
    with database.lock_at(root / ".lock"), database.read(settings.db) as connection:
        unfinished.mark(root)
        try:
            yield connection, contents.with_hiding(connection, settings)
        finally:
            folder.discard_draft(root)


def _warn(
    connection: sql.Connection, settings: Settings, asked: Sequence[Report], foreign: list[Path], notes: Notes
) -> None:
    for report in asked:
        if not (settings.reports / report.folder / "index.html").exists():
            notes.warn(f"{report.method} issued nothing for {report.target} on {report.reference_date}: no report.")
        elif settings.hide_below and (unit := about_of(connection, report)["unit"]) != "count":
            notes.warn(f'hide_below hides counts, and "{report.target}" is a {unit}, so its pages hide nothing.')
    for hub in dict.fromkeys(report.hub for report in asked):
        if settings.leave_out_years:
            _warn_of_years(connection, hub, sorted(settings.leave_out_years), notes)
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


def _warn_of_years(connection: sql.Connection, hub: str, left_out: list[int], notes: Notes) -> None:
    query = "select distinct years_left_out from recal_store.baselines where hub = ?"
    if any(years != left_out for years in sql.column(connection, query, hub)):
        notes.warn(f'leave_out_years has changed. The pages of {hub} will follow it after the next "recal run".')
    elif unrated := sql.value(connection, "report/unrated", hub=hub, least_weeks=LEAST_WEEKS):
        notes.warn(
            f"With leave_out_years, under {LEAST_WEEKS} weeks are left to compare with in {unrated:,} series of {hub}. "
            'Those are not rated, and cannot be listed as "high and growing". Leave out fewer years.'
        )
