"""What identifies a table's rows, beside their date and the labels that are known."""

from typing import NamedTuple

import numpy as np

from recal.reading.contents import dates, labels, values, words
from recal.reading.contents.profile import FEW_REPEATS, LABEL, NUMBER, Profile, days, has_digits
from recal.reading.contents.told import Told
from recal.reading.files.sheets import Column

_DENSE, _FULL = 0.3, 0.9
_LONGEST_GAP = 365  # days: one mistyped date does not make a table sparse


class Key(NamedTuple):
    labels: list[Column]
    report: Column | None  # a second date
    is_unique: bool  # but for a few rows
    density: float  # the share of each series' days or weeks that have a row

    @property
    def is_of_series(self) -> bool:
        """A table of series has rows for many of its series' dates. A list of cases seldom has."""
        return self.is_unique and self.density >= _DENSE

    @property
    def is_full(self) -> bool:
        return self.is_unique and self.density > _FULL


def find(told: Told, date: Column) -> Key:
    profile, vintage, known = told.profile, dates.vintage(told), labels.known(told).columns()
    start = [date, *known, *([] if vintage is None else [vintage])]
    figures = told.known("observation", NUMBER)
    free = [c for c in profile.columns if c not in (*start, *figures) and c.heading and len(c) > 1]
    measurements = values.candidates(told, [*start, *figures])

    codes = [c for c in free if profile.kind(c) == NUMBER and c not in measurements and _is_code(profile, c)]
    texts = sorted((c for c in free if profile.kind(c) == LABEL), key=has_digits)  # names before ids
    usable = [column for column in (*texts, *codes) if not profile.is_identifier(column) or len(date) < 3]
    meant = [column for column in usable if labels.meaning(told, column)]
    meant.sort(key=lambda column: not labels.is_headed(column))  # of two that tell the rows apart alike
    may_have_report = vintage is None and told.stated("as_of") is None
    reports = [c for c in dates.candidates(told) if c in free and may_have_report and dates.may_be_report(date, c)]

    needed = [column for column in texts if column in usable and column.name in told.description.task_ids]
    if told.is_counts and not labels.known(told).location and profile.repeats(start) > FEW_REPEATS:
        needed += [c for c in texts if c in usable and words.AREA.are_all_of(c.heading)][:1]  # even if towns imply it
    needed += profile.key([*start, *needed], list(dict.fromkeys([*meant, *usable, *reports])))

    def repeats_with(*more: Column) -> float:
        return profile.repeats([*start, *needed, *more])

    if repeats_with() > FEW_REPEATS:  # places may be numbered, under any heading
        unnamed = (c for c in measurements if not values.says_count(c) and repeats_with(c) <= FEW_REPEATS)
        needed += [column for column in unnamed if _density(told, date, [*known, *needed, column]) > 2 * _DENSE][:1]
    elif repeats_with():  # where rows are few, places seldom share a date
        needed += [column for column in meant if not repeats_with(column)][:1]

    found = [column for column in needed if column not in reports]
    report = next((column for column in needed if column in reports), vintage)
    return Key(found, report, repeats_with() <= FEW_REPEATS, _density(told, date, [*known, *found]))


def _is_code(profile: Profile, column: Column) -> bool:
    heading = column.heading
    is_age = heading in words.AGE and heading not in words.MEAN
    return heading in words.CODE or heading in words.PLACE or is_age or profile.is_axis(column)


def _density(told: Told, date: Column, series: list[Column]) -> float:
    found = np.unique(days(date))
    gaps = np.diff(found[~np.isnat(found)]).astype(int)
    step = 7 if 2 * np.count_nonzero(gaps % 7 == 0) > len(gaps) else 1
    periods = 1 + np.ceil(np.minimum(gaps, _LONGEST_GAP) / step).sum()
    return float(told.profile.count([date, *series]) / max(told.profile.count(series) * periods, 1))
