"""Each place of a round as one row, with what can be told of it."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from recal import sql
from recal.hubs.us_states import NATION
from recal.report.key import Report
from recal.situation.trends import CLASSES, STALE

Place = dict[str, Any]  # a row of sql/report/places_now.sql, with the columns that `load` and `judged` add
DECLINING, UNCLEAR, GROWING = CLASSES[:2], CLASSES[2], CLASSES[3:]
# Why no direction or trend is given.
INTERRUPTED, NO_REPORT, INCOMPLETE = "reporting interrupted", "no recent report", "newest weeks incomplete"
QUIET, HIDDEN, TOO_SMALL, CANNOT_TELL = "none for a long time", "numbers hidden", "too few to tell", "cannot tell"
_NOTICEABLE = 0.05  # of a total


def display_name(name: str) -> str:
    """A file without places has the one place "all"."""
    return "United States" if name == NATION else "Whole area" if name.casefold() == "all" else name


def load(connection: sql.Connection, report: Report) -> pd.DataFrame:
    rows = sql.run(connection, "report/places_now", **report._asdict()).df()
    lacks_parts = ~rows["interrupted"] & (rows["size_missing"] > _NOTICEABLE * rows["usual_size"])
    return with_doubts(rows.assign(lacks_parts=lacks_parts)).assign(
        location_name=rows["location_name"].map(display_name),
        reasons=rows["reasons"].map(list),
        is_part=~rows["is_total"] & ~rows["is_subtotal"],
        is_recent=(rows["reference_date"] - rows["latest_week"]).dt.days <= STALE,
        is_withheld=False,  # its numbers are so small that all that follows from them is hidden
        is_at_least=False,  # its latest week is a total without its hidden parts
        is_ever_at_least=False,  # any week is
    )


def with_doubts(rows: pd.DataFrame) -> pd.DataFrame:
    """Mark the weeks that halved, are barely in, or lack parts."""
    expected, few = rows["latest_expected"], rows["few"]
    has_halved = rows["week_before"] > np.maximum(rows["low"], np.maximum(2 * expected, few))
    is_barely_in = expected > np.maximum(4 * rows["latest"], few)
    return rows.assign(is_doubtful=has_halved | is_barely_in | rows["lacks_parts"])


def judged(rows: pd.DataFrame) -> dict[str, Place]:
    """Return the places by code, with what may be said of each."""
    places = {row["location"]: row for row in rows.to_dict("records")}
    for place in places.values():
        place["has_forecast"] = not (place["is_quiet"] or place["is_withheld"])
        place["is_sound"] = place["is_recent"] and place["has_forecast"] and not place["interrupted"]
        place["shown_direction"] = shown(place, place["direction"], too_small=place["too_small_now"])
        place["shown_trend"] = shown(place, place["trend"], too_small=place["too_small"])
        is_rated = pd.notna(place["activity"]) and place["has_forecast"] and not _may_have_collapsed(place)
        place["is_unusual"] = _is_unusual(place)
        place["activity"] = place["activity"] if is_rated and not place["is_unusual"] else None
    return places


def shown(place: Place, word: Any, *, too_small: bool) -> str:
    """Return a direction or a trend, or the reason for giving none."""
    if place["interrupted"]:
        return INTERRUPTED
    if not place["is_recent"]:
        return NO_REPORT
    if not place["has_forecast"]:
        return QUIET if place["is_quiet"] else HIDDEN
    if pd.isna(word):
        return INCOMPLETE if pd.notna(place["guessed_from"]) else CANNOT_TELL
    return TOO_SMALL if too_small else str(word)


def _may_have_collapsed(place: Place) -> bool:
    """A false "very low" does most harm, so it is not said of a week in doubt."""
    return bool(place["sudden_fall"] or (place["activity"] == "very low" and place["is_doubtful"]))


def _is_unusual(place: Place) -> bool:
    """A few cases where there are seldom any are not "low", whatever the cut-points make of them."""
    if place["interrupted"] or not place["is_recent"] or place["activity"] in ("high", "very high"):
        return False
    is_rare = place["cut_points_from"] == "its own past" and place["is_rare"]
    has_cases = place["latest"] > 0
    is_first = pd.notna(place["first_case_week"]) and (has_cases or place["is_withheld"])
    return bool(is_first or (is_rare and has_cases))


def fitness(place: Place) -> tuple[bool, ...]:
    """Tell how much a place has to show, if it were to lead a page."""
    return not place["is_quiet"], place["has_forecast"], place["is_recent"], place["recent_size"] > 0


def leading(places: Iterable[Place]) -> Place:
    """Return the place that leads a page: the total, or else the most populous or the largest that has cases."""

    def rank(place: Place) -> tuple[float, ...]:
        # Not by its latest week, which would pick whichever place has just jumped.
        sizes = np.nan_to_num([place["population"], place["lasting_size"], place["recent_size"]])
        return place["is_total"], place["is_part"], *fitness(place), *sizes

    return max(places, key=rank)
