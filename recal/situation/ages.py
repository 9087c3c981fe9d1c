"""Age groups, as a target's name carries them."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import permutations

AGES_FOLLOW, UNKNOWN = ", ages ", "unknown"
_NHSN = re.compile(r"(?i)(?:num|total)conf(flu|c19|rsv)newadm(?:(?:ped|adult)(\d+)(?:to(\d+)|plus)|(ped|adult|unk))")
_NHSN_GROUPS = {"ped": "0-17", "adult": "18+", "unk": UNKNOWN}
_AT_THE_END = re.compile(
    r"""(?ix) (?P<rest> .+? ) [\s_,:(]+ (?P<word> age[sd]? [\s_]* )?
    (?: (?P<first> \d\d? ) [\s_]*
        (?: (?: [-\u2013_] | to ) [\s_]* (?P<last> \d\d? ) | \+ | plus | and \s (?:over|older) )
      | (?: < | under ) [\s_]* (?P<under> \d\d? ) )
    (?P<years> [\s_]* (?: years? | yrs? | y ) )? \)?"""
)
_OLD_AGE = 65
_WORDS = {
    "infant|baby|babies": 0,
    "child|ped|paed": 1,
    "teen|adolescent|youth": 12,
    "elder|senior|older": 65,
    "adult": 18,
}


def stated(name: str) -> tuple[str, str] | None:
    """Return a name without its ages, and those, if it says that they are ages."""
    rest, found, ages = name.rpartition(AGES_FOLLOW)
    if found:
        return rest, ages
    if match := _NHSN.fullmatch(name):
        disease, first, last, group = match.groups()
        return f"totalconf{disease}newadm", _NHSN_GROUPS[group.lower()] if group else _label(first, last)
    match = _AT_THE_END.fullmatch(name)
    return implied(name) if match and (match["word"] or match["years"]) else None


def implied(name: str) -> tuple[str, str] | None:
    """The same of a name that merely ends as ages do, as in "0-4" or "65+". A season, such as "23-24", does not."""
    if not (match := _AT_THE_END.fullmatch(name)):
        return None
    if match["under"]:
        return match["rest"], f"under {int(match['under'])}"
    first, last = int(match["first"]), int(match["last"] or 200)
    is_season = first >= 10 and last == first + 1 and not (match["word"] or match["years"])
    return None if is_season or last < first else (match["rest"], _label(match["first"], match["last"]))


def span(ages: str) -> tuple[float, float] | None:
    """Return the age in years at which a group begins, and that at which the next does; None if it has no number."""
    found = re.findall(r"(\d+)\s*(mo|m\b|w|d\b|day|y|)", text := ages.lower())
    if not found:
        return None
    # In "6-11 months", the last number's unit is the first's too.
    years = [{"m": 1 / 12, "w": 1 / 52, "d": 1 / 365}.get((unit or found[-1][1])[:1], 1) for _, unit in found]
    first, last = int(found[0][0]) * years[0], int(found[-1][0]) * years[-1]
    is_exclusive = bool(re.search(r"<(?!=)|under|less", text))
    end = last if is_exclusive else last + years[-1]
    if len(found) > 1:
        return first, end
    if is_exclusive or re.search(r"<=|\u2264", text):
        return 0, end
    return first, math.inf if re.search(r"[+>\u2265]|plus|over|older|more", text) else end


def order(ages: str | None) -> tuple[float, float, str]:
    """Sort all ages first, then the groups from the youngest, and last any that cannot be placed."""
    if ages is None:
        return -1, 0, ""
    by_word = next((age for words, age in _WORDS.items() if re.search(words, ages.lower())), math.inf)
    return *(span(ages) or (by_word, math.inf)), ages


def includes(ages: str | None, other: str | None) -> bool:
    """Tell whether the ``other`` group is a part of this one. None is all ages."""
    if other is None or ages is None:
        return other is not None
    outer, inner = span(ages), span(other)
    return bool(outer and inner and outer != inner and outer[0] <= inner[0] and inner[1] <= outer[1])


def overlap(groups: Iterable[str]) -> bool:
    """Tell whether any group is within another, as 18-49 is within 18+. Ends that merely touch do not count."""
    ranges = [group for group in groups if not _is_a_lone_number(group)]
    return any(includes(one, other) for one, other in permutations(ranges, 2))


def _is_a_lone_number(group: str) -> bool:
    """It may be a code, or have a word for "over" that is not known."""
    numbers = list(map(int, re.findall(r"\d+", group)))
    return len(numbers) == 1 and span(group) == (numbers[0], numbers[0] + 1)


def span_a_life(groups: Sequence[str]) -> bool:
    """Tell whether groups run from birth to old age, or are codes that may."""
    spans = [found for group in groups if not group.isdecimal() and (found := span(group))]
    return not spans or (min(spans)[0] == 0 and max(end for _, end in spans) > _OLD_AGE)


def _label(first: str, last: str | None) -> str:
    return f"{int(first)}-{int(last)}" if last else f"{int(first)}+"
