"""MMWR and ISO weeks, such as 202449 and 2024-W49. Each is read as its last day: a Saturday, or a Sunday."""

import re
from collections.abc import Collection
from contextlib import suppress

from epiweeks import Week

_WEEK = re.compile(
    r"(?:ew|mmwr)?\s*((?:19|20)\d\d)(?:[-_/ ]?(?:e?w|week)[-_ ]?(\d\d?)|[-_/ ]?(\d\d))(?:\.0)?", re.IGNORECASE
)
_NAMES = {"cdc": "MMWR weeks, which end on Saturday", "iso": "ISO weeks, which end on Sunday"}
_SYSTEMS = {6: "cdc", 7: "iso"}  # by the week's last day


def read_weeks(
    cells: Collection[str], heading: str, stated: int | None, usual: int | None
) -> tuple[dict[str, str], str]:
    """Return the last day of each cell that is a week, and what kind they were taken for. Nothing, unless most are.

    The kind is the stated one; else the heading's; else that of the forecasts (``usual``); else ISO if there is a W.
    """
    matches = {cell: match for cell in cells if (match := _WEEK.fullmatch(cell))}
    if 2 * len(matches) <= sum(map(bool, cells)):
        return {}, ""
    named = "iso" if "iso" in heading else "cdc" if "mmwr" in heading or "epi" in heading else None
    spelt = "iso" if any(re.search(r"\d-?W\d", cell) for cell in matches) else "cdc"
    system = _SYSTEMS.get(stated or 0) or named or _SYSTEMS.get(usual or 0) or spelt
    # Months look just the same, but stop at 12 and start again.
    numbers = {(int(match[1]), int(match[2] or match[3])) for match in matches.values()}
    if len({year for year, _ in numbers}) > 1 and max(week for _, week in numbers) == 12 and "week" not in heading:
        return {}, ""
    days = {}
    for cell, match in matches.items():
        with suppress(ValueError):  # a week 53 that the year lacks
            days[cell] = Week(int(match[1]), int(match[2] or match[3]), system).enddate().isoformat()
    return days, _NAMES[system]
