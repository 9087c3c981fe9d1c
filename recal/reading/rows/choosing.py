"""Choose among staged rows, of forecasts and observations alike: by location, and by task ids such as age_group."""

from collections import defaultdict
from collections.abc import Sequence

from recal import sql
from recal.errors import RecalError, shown
from recal.hubs.files import HubFile
from recal.hubs.layout import OBSERVATIONS, Table
from recal.reading.contents.tidying import Tidied
from recal.reading.contents.words import is_all_ages
from recal.reading.rows.staging import Staging
from recal.reading.shared import Reading
from recal.remedies import Setting, nothing_stored
from recal.text import some

TaskIds = dict[tuple[str, str], str]  # the one value of each extra task id, by target and column
_SAID_ELSEWHERE = ("faulty rows", "repeated rows")


def stage(
    reading: Reading, files: Sequence[HubFile], table: Table, *, follow: bool, tidied: Sequence[Tidied] = ()
) -> Staging:
    """Stage files so that no task id is collapsed: each has one value a target, which is added to the reading's.

    With ``follow``, rows are kept only if they have the value that it holds already.
    """
    task_ids = reading.task_ids
    known = dict.fromkeys([*reading.description.task_ids, *reading.description.where, *(name for _, name in task_ids)])
    staging = Staging(reading, files, table, [name for name in known if name not in table.columns], tidied=tidied)
    _single_values(staging, task_ids, follow)
    # A column that nobody declared is a task id too, if it is what tells rows apart that are otherwise the same.
    if (others := sorted(staging.other_columns - {*reading.description.task_ids})) and sql.value(
        reading.connection, "read/choose/many_repeats"
    ):
        noted = len(reading.notes.left_out)
        staging = Staging(reading, staging.files, table, list(dict.fromkeys([*staging.extras, *others])), tidied=tidied)
        del reading.notes.left_out[noted:]
        for position, values in sql.run(reading.connection, "read/choose/telling_columns").fetchall():
            if (name := staging.extras[position - 1]) in others:
                raise _several(staging.files[0], name, values)
        staging.extras = [name if name in known else "" for name in staging.extras]
        _single_values(staging, task_ids, follow)
    return staging


def _single_values(staging: Staging, task_ids: TaskIds, follow: bool) -> None:
    connection, where = staging.reading.connection, staging.reading.description.where
    found: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for target, position, value, file in sql.run(connection, "read/choose/task_values").fetchall():
        if name := staging.extras[position - 1]:
            found[target, name][value] = file
    followed: TaskIds = {}
    for (target, name), values in found.items():
        stored = task_ids.get((target, name))
        if name in where and name not in staging.reading.description.task_ids and len(values) > 1:
            continue  # a choice of several, such as of regions; if they repeat each other's keys, that is found next
        if follow and stored is not None and name not in where:
            followed[target, name] = stored
            continue
        seen = list(dict.fromkeys([*([] if follow or stored is None else [stored]), *values]))
        if len({value.casefold() for value in seen}) > 1:
            raise _several(staging.files[max(values.values())], name, seen)
        if not follow and not (staging.reading.is_counts and name not in staging.reading.description.task_ids):
            task_ids[target, name] = seen[0]
    follow_task_ids(staging, followed)


def _several(file: HubFile, name: str, values: Sequence[str]) -> RecalError:
    return RecalError(
        f"{file.name}: {name} takes several values, {some([shown(value) for value in values], 8)}, and recal never "
        f"merges them.{nothing_stored()}Choose one with {Setting('where', name, values[0])}. To keep several, give "
        "each run its own name."
    ).offering(*([Setting("where", name, value)] for value in sorted(values, key=is_all_ages, reverse=True)))


def follow_task_ids(staging: Staging, task_ids: TaskIds) -> None:
    """Make `chosen`."""
    wanted = [
        {
            "target": target,
            "position": staging.extras.index(name) + 1,
            "value": value,
            "reason": f"rows of another {name}",
        }
        for (target, name), value in task_ids.items()
    ]
    sql.run(staging.reading.connection, "read/choose/chosen", wanted=wanted)


def code_places(staging: Staging, *, adopt: bool) -> None:
    """Make `placed`, and `codes`, which joins the rows to keep to their locations. Unlisted ones are faults.

    With ``adopt``, a hub that lists none takes these.
    """
    locations, spelt = staging.reading.locations, _spellings(staging)
    if adopt and not locations.has_list:
        locations.adopt(spelt)
    unlisted = [each for each in spelt if locations.match(each) is None] if adopt or locations.has_list else []
    _place(staging, spelt, unlisted)
    if unlisted:
        staging.settle("placed")


def code_known_places(staging: Staging) -> None:
    _place(staging, [spelling for spelling in _spellings(staging) if staging.reading.locations.match(spelling)], [])


def _spellings(staging: Staging) -> list[str]:
    """The commonest comes first, since the first spelling of a new place becomes its code."""
    query = "select location from chosen where skipped is null group by all order by count(*) desc, min(row)"
    return sql.column(staging.reading.connection, query)


def _place(staging: Staging, spelt: Sequence[str], unlisted: list[str]) -> None:
    reading = staging.reading
    codes = {spelling: reading.locations.code(spelling) for spelling in spelt}
    kept = {
        spelling: code for spelling, code in codes.items() if reading.counties or not reading.locations.is_county(code)
    }
    remedy = "Use the hub's code or name for it" if staging.table is OBSERVATIONS else "Correct it"
    faults = {"unlisted": unlisted, "remedy": f"{remedy}, or remove its rows"}
    sql.run(reading.connection, "read/choose/placed", spellings=list(kept), codes=list(kept.values()), **faults)


def count_skipped(staging: Staging, rows: str) -> None:
    notes = staging.reading.notes
    for reason, count, targets in sql.run(staging.reading.connection, "read/choose/skipped", rows=rows).fetchall():
        if reason not in _SAID_ELSEWHERE:
            notes.skipped[reason] += count
        if reason == "rows of other targets":
            notes.other_targets.update(filter(None, targets))
