"""Write a folder of pages, and put it in place.

It can be stopped anywhere and done again: a folder's stamp is cleared before its files change, and set after.
"""

from datetime import date
from pathlib import Path

from recal import __version__, sql
from recal.report import addresses
from recal.report.facts.hiding import Counts
from recal.report.facts.now import Standing, about_of
from recal.report.facts.places import display_name
from recal.report.facts.record import RecordFacts
from recal.report.facts.round import RoundFacts
from recal.report.key import Report
from recal.report.pages import brief, home, place, spreadsheet
from recal.report.pages import round as round_page
from recal.report.site import contents, folder
from recal.report.site.contents import Plan
from recal.settings import Settings
from recal.situation.subjects import in_order, subject_of


def load(connection: sql.Connection, plan: Plan, counts: Counts) -> RecordFacts | None:
    report = plan.report
    places = addresses.places_of(connection, report.hub, plan.settings, report.reference_date)
    paged = addresses.of_briefs(report.hub, places[places["paged"]])
    facts = RoundFacts.load(connection, report, plan.settings, plan.standing, paged, counts)
    return RecordFacts.load(connection, facts) if facts else None


def round_pages(root: Path, plan: Plan, data: RecordFacts | None) -> None:
    path = root / plan.report.folder
    if data is None:
        if (path / folder.MANIFEST).exists():
            folder.remove(path)
        return
    facts, draft = data.now, folder.draft(root)
    place.write_each(draft, data)
    round_page.write(draft, data)
    spreadsheet.write(draft, facts)

    # These are for whoever lists the rounds from the folder.
    about = {"title": facts.about["title"], "description": facts.subject.name, "simulated": facts.about["simulated"]}
    manifest = plan.report._asdict() | about | {"database": plan.database, "stamp": plan.stamp}
    folder.put_round(draft, path, manifest, {addresses.in_round(code) for code in facts.places})


def withdrawn(root: Path, report: Report, database: str) -> None:
    path, stamp = root / report.folder, contents.digest((__version__, "withdrawn"))
    if not folder.is_drawn(path, stamp):
        folder.write_notice((draft := folder.draft(root)) / "index.html", path, withdrawn=True)
        manifest = report._asdict() | {"database": database, "stamp": stamp}
        folder.put_round(draft, path, manifest, {page.name for page in path.glob("*.html")}, withdrawn=True)


def briefs_and_home(
    connection: sql.Connection,
    settings: Settings,
    shown: dict[Report, Standing],
    drawn: list[Report],
    day: date | None,
    stamp: str,
) -> None:
    """``shown`` is the report of each target, and ``drawn`` the rounds that have pages."""
    briefs: dict[str, brief.Brief] = {}
    retired, targets, counts = set[str](), [], Counts()
    for report in in_order(shown, lambda each: (each.hub, subject_of(each.target, each.target))):
        places = addresses.places_of(connection, report.hub, settings, day)
        paged = addresses.of_briefs(report.hub, places[places["paged"]])
        retired |= {*addresses.of_briefs(report.hub, places[~places["paged"]]).values()}
        for code, name, is_total in places[["location", "location_name", "is_total"]].itertuples(index=False):
            if code in paged:
                briefs.setdefault(paged[code], brief.Brief(display_name(name), is_total))
        if facts := RoundFacts.load(connection, report, settings, shown[report], paged, counts):
            targets.append(brief.add_target(connection, briefs, facts))
    briefs = dict(sorted(briefs.items(), key=lambda item: (not item[1].is_total, item[1].name.casefold())))

    root = settings.reports
    draft, linked = folder.draft(root), set(drawn)
    for address, one in briefs.items():
        brief.write(draft / address, one, linked)
    old = folder.of_briefs(root)
    folder.remember(root, stamp=None, files=_listed([*briefs, *(file.name for file in old)]))
    folder.put(draft, root / addresses.BRIEFS, old, retired=retired)
    home.write(page := folder.draft(root) / "index.html", targets, briefs, _archive(connection, drawn))
    page.replace(root / "index.html")
    folder.remember(root, stamp=stamp, files=_listed([*briefs, *(file.name for file in old if file.name in retired)]))


def _listed(briefs: list[str]) -> list[str]:
    return ["index.html", *sorted({f"{addresses.BRIEFS}/{name}" for name in briefs})]


def _archive(connection: sql.Connection, drawn: list[Report]) -> list[home.Archived]:
    found: dict[str, home.Archived] = {}
    for report in sorted(drawn, key=lambda report: (-report.reference_date.toordinal(), report.series)):
        if report.series not in found:
            about = about_of(connection, report)
            found[report.series] = home.Archived(subject_of(report.target, about["description"]), about, [])
        found[report.series].reports.append(report)
    together = in_order(found.values(), lambda series: (series.reports[0][:2], series.subject))
    return sorted(together, key=lambda series: series.about["simulated"])
