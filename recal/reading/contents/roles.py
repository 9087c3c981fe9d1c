"""Decide what a table's rows are, and the part that each column plays."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from recal.errors import FileError, shown
from recal.hubs.layout import OBSERVATIONS
from recal.reading.contents import dates, keys, labels, values, words
from recal.reading.contents.keys import Key
from recal.reading.contents.labels import Labels
from recal.reading.contents.profile import numbers
from recal.reading.contents.told import Told, as_column, as_rows, quoted
from recal.reading.files.sheets import Column, groups

SERIES, CASES, TALLIES = "series", "cases", "tallies"


@dataclass(frozen=True)
class Roles:
    rows: str  # SERIES: a figure for a date. CASES: one case. TALLIES: a number of cases, to be added to the others.
    date: Column
    report: Column | None  # a series' vintage, or the day that cases were reported
    labels: Labels
    values: list[Column] = field(default_factory=list)
    spread_over: str = ""  # "target" or "location", if each has its own column of values
    carried: list[Column] = field(default_factory=list)  # other labels, for the choice among task ids
    is_private: bool = False  # a row may be a person's

    def by_our_names(self) -> dict[str, list[Column]]:
        found = {
            "target_end_date": [self.date],
            "as_of": [] if self.report is None else [self.report],
            "location": self.labels.location,
            "target": self.labels.target,
            "age_group": self.labels.ages,
            "observation": self.values,
        }
        return {ours: columns for ours, columns in found.items() if columns}

    def used(self) -> list[Column]:
        return [part for each in self.by_our_names().values() for column in each for part in column.parts or [column]]


def decide(told: Told) -> Roles:
    date = dates.of_rows(told)
    key = keys.find(told, date)
    stated = told.description.stated.rows
    if stated == CASES or (stated is None and _are_cases(told, date, key)):
        event, report = dates.of_cases(told, date)
        return Roles(CASES, event, report, labels.of_cases(told), is_private=True)

    date, report = (date, None) if key.report is None else dates.in_order(told, date, key.report)
    times, known = [date, *([] if report is None else [report])], labels.known(told)
    taken = [*times, *known.columns(), *key.labels]
    has_places = any(labels.meaning(told, column) in (labels.LOCATION, None) for column in key.labels)
    has_places |= bool(known.location) or (_repeats_are_meant(told, times) and not key.is_of_series)
    columns, spread_over = values.choose(told, taken, has_places=has_places)
    rows = stated or _series_or_tallies(told, [date, *known.columns(), *key.labels], key, report, columns[0])
    if rows == TALLIES and not key.is_of_series and told.profile.has_identifier:
        return Roles(rows, date, report, labels.of_cases(told), columns, spread_over, is_private=True)
    may_add = report is None and all(map(values.may_be_added, columns))
    found = labels.of_series(told, times, key.labels, columns[0], are_added=rows == TALLIES, may_add=may_add)
    carried = _carried(told, key, [*times, *found.columns(), *columns], found)
    return Roles(rows, date, report, found, columns, spread_over, carried)


def _are_cases(told: Told, date: Column, key: Key) -> bool:
    """Rows are cases if they have no count, or only counts of 1. If a number may be one, the user must say."""
    profile, start = told.profile, [date, *labels.known(told).columns()]
    has_repeats = profile.repeats(start) > 0
    if named := values.named(told):
        if len(named) == 1 and (numbers(named[0]) == 1).all():
            return told.earlier_rows == CASES or (has_repeats and not key.is_full)
        # In a list of cases, "value" is more likely a test's.
        is_open = profile.has_identifier and not key.is_full and not (told.settled("observation") or told.earlier_rows)
        if is_open and not values.says_count(named[0]) and (key.report is None or not key.is_of_series):
            raise _ask_if_cases(told, key, named)
        return False
    if told.earlier_rows == CASES:
        return True
    found = values.candidates(told, [*start, *key.labels])
    if not found:
        return not key.is_full and (has_repeats or profile.has_identifier or len(profile.columns) == 1)

    headed = list(filter(values.says_count, found))
    if len(headed) == 1 and (numbers(headed[0]) == 1).all() and has_repeats and not (key.is_full or told.earlier_rows):
        return True
    counts = values.ranked([c for c in found if values.looks_like_count(c) and not profile.is_serial(c)])
    if any(words.COUNT.are_all_of(column.heading) for column in counts):
        return False
    is_like_a_list = profile.has_identifier and not key.is_full and not any(map(values.says_count, counts))
    if key.is_of_series and not is_like_a_list:
        return False
    if not counts and (profile.has_identifier or _repeats_are_meant(told, [*start, *key.labels])):
        return True
    is_sparse_table = key.is_unique and len(key.labels) <= (2 if counts else 0) and len(found) <= 2
    is_counted = any(map(values.says_count, counts or found))
    if told.earlier_rows or (not profile.has_identifier and (is_sparse_table or is_counted or not has_repeats)):
        return False
    raise _ask_if_cases(told, key, counts or values.ranked(found))


def _ask_if_cases(told: Told, key: Key, counts: list[Column]) -> FileError:
    offers = [[as_rows(SERIES if key.is_unique else TALLIES), as_column("observation", each)] for each in counts[:2]]
    is_likelier_a_figure = key.is_unique and values.says_count(counts[0]) and not told.profile.has_identifier
    offers.insert(1 if is_likelier_a_figure else 0, [as_rows(CASES)])
    return told.ask(f"a row could be one case, or a figure in {quoted(counts)}", *offers)


def _repeats_are_meant(told: Told, columns: list[Column], value: Column | None = None) -> bool:
    """Tell rows that share their ``columns`` by design from those of a file that was added to itself, or mended.

    Such a file has few rows more than twice, and a mended ``value`` is near the first.
    """
    group = groups(columns, told.profile.rows)
    times = np.bincount(group)
    if times.max(initial=0) > 3 and len(set(times.tolist())) > 2 and (times > 1).mean() > 0.15:
        return True
    if value is None or len(times) <= 5:
        return False
    repeats = pd.Series(numbers(value)).groupby(group)
    return bool((repeats.max() > 1.5 * repeats.min()).mean() > 0.5)


def _series_or_tallies(told: Told, series: list[Column], key: Key, report: Column | None, value: Column) -> str:
    if report is not None:
        if told.earlier_rows in (SERIES, TALLIES):
            return told.earlier_rows
        are_additions = dates.are_additions(told.profile, series, report, value)
        is_vintage = report is dates.vintage(told)  # by its heading, which only the user may overrule
        if are_additions is False or (is_vintage and not (are_additions and values.may_be_added(value))):
            return SERIES
        if are_additions and not is_vintage:
            return TALLIES
        cause = f"{shown(value.heading)} could be the reports added on each {shown(report.heading)}, or all by then"
        raise told.ask(cause, *([as_rows(kind)] for kind in (TALLIES, SERIES, CASES)))
    if told.earlier_rows == TALLIES:
        return TALLIES
    is_copied = told.profile.follows_from(value, series)
    if key.is_unique or is_copied or not _repeats_are_meant(told, series, value):
        return SERIES
    cause = f"many of its rows share a date and differ in {shown(value.heading)}"
    remedy = "Say whether they are tallies to add up, cases to count, or a series in which the last row holds"
    offers = [[as_rows(TALLIES)], [as_rows(SERIES)]]
    offers.insert(2 * (value in told.usual("observation") or values.says_count(value)), [as_rows(CASES)])
    raise told.ask(cause, *offers, remedy=remedy)


def _carried(told: Told, key: Key, taken: list[Column], found: Labels) -> list[Column]:
    profile, stated = told.profile, told.description
    others = [
        column for column in profile.columns if column not in taken and column.name not in ("", *OBSERVATIONS.columns)
    ]
    if told.is_counts:
        return [c for c in others if c.name in stated.task_ids and profile.follows_from(c, found.target)]
    return [column for column in others if column in key.labels or column.name in (*stated.task_ids, *stated.where)]
