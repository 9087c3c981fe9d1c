"""Decide what a table's rows are, and the part that each column plays."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from recal.errors import shown
from recal.reading.contents import dates, labels, values, words
from recal.reading.contents.labels import Labels
from recal.reading.contents.profile import DATE, FEW_REPEATS, LABEL, NUMBER, days, numbers
from recal.reading.contents.told import Told, as_column, as_rows, quoted
from recal.reading.files.sheets import Column, groups

SERIES, CASES, TALLIES = "series", "cases", "tallies"
_DENSE = 0.3  # a table of series has rows for at least this share of its series' dates; a list of cases seldom has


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


class _Key(NamedTuple):
    """What identifies a row, beside its date and the labels that are known."""

    labels: list[Column]
    report: Column | None
    is_unique: bool
    density: float

    @property
    def is_of_series(self) -> bool:
        return self.is_unique and self.density >= _DENSE


def decide(told: Told) -> Roles:
    date = dates.of_rows(told)
    key = _key(told, date)
    stated = told.description.stated.rows
    if stated == CASES or (stated is None and _are_cases(told, date, key)):
        event, report = dates.of_cases(told, date)
        return Roles(CASES, event, report, labels.of_cases(told), is_private=True)

    date, report = (date, None) if key.report is None else dates.in_order(told, date, key.report)
    times, known = [date, *([] if report is None else [report])], labels.known(told)
    taken = [*times, *known.columns(), *key.labels]
    has_places = bool(known.location) or any(labels.meaning(told, c) in (labels.LOCATION, None) for c in key.labels)
    columns, spread_over = values.choose(told, taken, has_places=has_places)
    rows = stated or _series_or_tallies(told, [date, *known.columns(), *key.labels], key, report, columns[0])
    if rows == TALLIES and not key.is_of_series and told.profile.has_identifier:
        return Roles(rows, date, report, labels.of_cases(told), columns, spread_over, is_private=True)
    found = labels.of_series(told, times, key.labels, are_added=rows == TALLIES)
    carried = _carried(told, key, [*times, *found.columns(), *columns], found)
    return Roles(rows, date, report, found, columns, spread_over, carried)


def _key(told: Told, date: Column) -> _Key:
    profile, vintage = told.profile, dates.vintage(told)
    known = labels.known(told).columns()
    figures = told.known("observation", NUMBER)
    free = [c for c in profile.columns if c not in (date, vintage, *known, *figures) and len(c) > 1 and c.heading]
    codes = [c for c in free if profile.kind(c) == NUMBER and c not in values.candidates(told, []) and _is_code(c)]
    texts = [column for column in free if profile.kind(column) == LABEL]
    usable = [column for column in (*texts, *codes) if not profile.is_identifier(column) or len(date) < 3]
    meant = [column for column in usable if labels.meaning(told, column)]
    seconds = [c for c in free if profile.kind(c) == DATE and vintage is None and told.stated("as_of") is None]

    start = [date, *known, *([] if vintage is None else [vintage])]
    needed = [column for column in texts if column.name in told.description.task_ids and column in usable]
    needed += profile.key([*start, *needed], list(dict.fromkeys([*meant, *usable, *seconds])))
    if (repeats := profile.repeats([*start, *needed])) > FEW_REPEATS:  # places may be numbered, under any heading
        unnamed = [c for c in values.candidates(told, figures) if not values.says_count(c) and len(c) > 1]
        needed += [
            c
            for c in unnamed
            if _density(told, date, [*known, *needed, c]) > 0.6 and _ends_repeats(told, [*start, *needed, c])
        ][:1]
    elif repeats:  # where rows are few, places seldom share a date
        needed += [column for column in meant if not profile.repeats([*start, *needed, column])][:1]

    found = [column for column in needed if column not in seconds]
    report = next((column for column in needed if column in seconds), vintage)
    return _Key(found, report, _ends_repeats(told, [*start, *needed]), _density(told, date, [*known, *found]))


def _is_code(column: Column) -> bool:
    heading = column.heading
    return heading in words.CODE or heading in words.PLACE or (heading in words.AGE and heading not in words.MEAN)


def _ends_repeats(told: Told, columns: list[Column]) -> bool:
    return told.profile.repeats(columns) <= FEW_REPEATS


def _density(told: Told, date: Column, series: list[Column]) -> float:
    """Return the share of each series' days or weeks that have a row."""
    found = np.unique(days(date))
    gaps = np.diff(found[~np.isnat(found)]).astype(int)
    periods = 1 + np.ceil(np.minimum(gaps, 365) / (7 if len(gaps) and np.mean(gaps % 7 == 0) > 0.5 else 1)).sum()
    return float(told.profile.count([date, *series]) / max(told.profile.count(series) * periods, 1))


def _are_cases(told: Told, date: Column, key: _Key) -> bool:
    profile, known = told.profile, labels.known(told)
    has_repeats = profile.repeats([date, *known.columns()]) > 0
    if named := values.named(told):
        are_ones = len(named) == 1 and bool((numbers(named[0]) == 1).all())
        return are_ones and (told.earlier_rows == CASES or (has_repeats and not (key.is_unique and key.density > 0.9)))
    if told.earlier_rows == CASES:
        return True
    found = values.candidates(told, [date, *known.columns(), *key.labels])
    if not found:
        is_full = key.is_unique and key.density > 0.9
        return not is_full and (has_repeats or profile.has_identifier or len(profile.columns) == 1)
    if not told.is_counts and told.description.places and not known.location and not has_repeats:
        return False
    has_plain_count = any(
        words.COUNT.are_all_of(c.heading) and values.looks_like_count(c) and not _is_serial(told, c) for c in found
    )
    is_like_a_list = profile.has_identifier and key.density < 0.9 and not any(map(values.says_count, found))
    if has_plain_count or (key.is_of_series and not is_like_a_list):
        return False
    counts = [column for column in found if values.looks_like_count(column) and not _is_serial(told, column)]
    if not counts and (profile.has_identifier or _has_uneven_repeats(told, [date, *known.columns(), *key.labels])):
        return True
    if (
        told.earlier_rows
        or not counts
        or (not profile.has_identifier and (key.is_unique or any(map(values.says_count, counts))))
    ):
        return False
    counts = values.ranked(counts)
    offers = [
        [as_rows(SERIES if key.is_unique else TALLIES), as_column("observation", column)] for column in counts[:2]
    ]
    offers.insert(int(key.is_unique and values.says_count(counts[0])), [as_rows(CASES)])
    raise told.ask(f"a row could be one case, or a number of them in {quoted(counts)}", *offers)


def _is_serial(told: Told, column: Column) -> bool:
    """Tell a case's number, which no two rows share, from a count."""
    return told.profile.has_identifier and told.profile.rows >= 10 and len(column) == told.profile.rows


def _has_uneven_repeats(told: Told, columns: list[Column]) -> bool:
    """A file that was added to itself, or mended by adding rows, has each row once or twice."""
    times = np.bincount(groups(columns, told.profile.rows))
    return times.max(initial=0) > 2 and len(set(times.tolist())) > 2 and (times > 1).mean() > 0.1


def _series_or_tallies(told: Told, series: list[Column], key: _Key, report: Column | None, value: Column) -> str:
    if report is not None:
        are_additions = dates.are_additions(told.profile, series, report, value)
        if are_additions is not None:
            return TALLIES if are_additions else SERIES
        if told.earlier_rows or report is dates.vintage(told):
            return TALLIES if told.earlier_rows == TALLIES else SERIES
        cause = f"{shown(value.heading)} could be the reports added on each {shown(report.heading)}, or all by then"
        raise told.ask(cause, [as_rows(TALLIES)], [as_rows(SERIES)])
    if told.earlier_rows == TALLIES:
        return TALLIES
    is_copied = told.profile.follows_from(value, series)
    if key.is_unique or is_copied or not _has_uneven_repeats(told, series):
        return SERIES
    cause = f"many of its rows share a date and differ in {shown(value.heading)}"
    remedy = "Say whether they are tallies to add up, cases to count, or a series in which the last row holds"
    offers = [[as_rows(TALLIES)], [as_rows(SERIES)]]
    offers.insert(2 * (value in told.usual("observation") or values.says_count(value)), [as_rows(CASES)])
    raise told.ask(cause, *offers, remedy=remedy)


def _carried(told: Told, key: _Key, taken: list[Column], found: Labels) -> list[Column]:
    profile, stated = told.profile, told.description
    others = [column for column in profile.columns if column not in taken and column.name not in ("", *_OURS)]
    if told.is_counts:
        return [c for c in others if c.name in stated.task_ids and profile.follows_from(c, found.target)]
    return [column for column in others if column in key.labels or column.name in (*stated.task_ids, *stated.where)]


_OURS = ("target_end_date", "as_of", "location", "target", "observation")
