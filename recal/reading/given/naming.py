"""What the names of a folder's files say, where the files themselves lack the column: a place, or a target."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import combinations

from recal.hubs.files import DATA_FILE, HubFile, base_name, without_dates
from recal.situation.subjects import names_a_subject
from recal.text import plain_name

Peek = Callable[[HubFile, str], list[str] | None]  # the distinct values of a column of ours; None if a file lacks it


def name_in(file: HubFile) -> str:
    """Return what a file's name says, less its dates and its kind."""
    stem = without_dates(DATA_FILE.sub(r"\1", base_name(file.name)))
    return " ".join(stem.replace("_", " ").split()).strip("-. ")


def named(
    files: Sequence[HubFile], peek: Peek, targets: Collection[str], *, any_target: bool, are_forecasts: bool = False
) -> list[HubFile]:
    """Give files that would otherwise repeat each other's rows the place or the target that their names tell apart.

    A name gives one of the known ``targets`` if it can, and with ``any_target`` a new one. Files that are pieces of
    one series, such as its places or its weeks, become one source.
    """
    groups: dict[str, list[HubFile]] = {}
    for file in files:
        groups.setdefault(name_in(file), []).append(file)
    if len(groups) < 2 or (not are_forecasts and peek(files[0], "as_of")):
        return list(files)
    if not _overlap(list(groups.values()), peek, are_forecasts=are_forecasts):
        return [replace(file, source="") for file in files]

    lacks = {column: peek(files[0], column) is None for column in ("location", "target")}
    by_target = {name: _target_in(name, targets) for name in groups}
    is_subject = any(by_target.values()) or any(map(names_a_subject, groups))
    if lacks["location"] and not (
        lacks["target"] and is_subject and len(set(map(_words, groups))) > 1 and not _share_a_subject(groups)
    ):
        column, values = "location", _without_common_words(list(groups))
    elif lacks["target"] and any_target:
        column, values = (
            "target",
            {name: by_target[name] or own for name, own in _without_common_words(list(groups)).items()},
        )
    else:
        return list(files)
    return [replace(file, source="", constants=(*file.constants, (column, values[name_in(file)]))) for file in files]


def _overlap(groups: list[list[HubFile]], peek: Peek, *, are_forecasts: bool) -> bool:
    """Tell whether two groups of files could hold the same row."""

    def keys(group: list[HubFile], column: str) -> set[str]:
        found = {value for file in group for value in peek(file, column) or [""]}
        return {str(file.reference_date) for file in group} if found == {""} and column == "reference_date" else found

    columns = ["location", "target", "target_end_date", *["reference_date"] * are_forecasts]
    held = [[keys(group, column) for column in columns] for group in groups]
    if not are_forecasts:  # weekly files of observations repeat and revise the weeks before
        undated = {re.sub(r"\d+", "", name_in(group[0])) for group in groups}
        if len(undated) == 1 and held[0][0] != {""}:
            return False
    return any(
        all(mine & theirs for mine, theirs in zip(one, other, strict=True)) for one, other in combinations(held, 2)
    )


def _words(name: str) -> frozenset[str]:
    return frozenset(plain_name(name).split("_"))


def _share_a_subject(names: Collection[str]) -> bool:
    """Tell "flu north" and "flu south" from "flu" and "rsv"."""
    return not any(map(names_a_subject, _without_common_words(list(names)).values())) and any(
        map(names_a_subject, names)
    )


def _target_in(name: str, targets: Collection[str]) -> str | None:
    fitting = [target for target in targets if _words(name) <= _words(target) or _words(target) <= _words(name)]
    return fitting[0] if len(fitting) == 1 else None


def _without_common_words(names: list[str]) -> dict[str, str]:
    """Return "north" for "counts north", beside "counts south". A name that would be left empty stays whole."""
    common = set.intersection(*({word.casefold() for word in re.split(r"[ -]", name)} for name in names))
    fillers = {word for word in common if names_a_subject(word) or word in _FILLERS}
    return {name: " ".join(word for word in name.split() if word.casefold() not in fillers) or name for name in names}


_FILLERS = {"counts", "count", "data", "forecast", "forecasts", "obs", "observations", "weekly", "f", "o"}
