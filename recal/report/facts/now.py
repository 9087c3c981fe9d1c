"""What a round says of each place in a line: enough for a run's summary."""

import json
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

import pandas as pd

from recal import sql
from recal.hubs import config
from recal.report.facts import places
from recal.report.facts.hiding import Counts, Hiding
from recal.report.facts.places import Place
from recal.report.key import Report
from recal.report.numbers import Units
from recal.settings import OWN_MODEL, Settings
from recal.situation.baselines import QUIET_WEEKS
from recal.situation.subjects import Subject, subject_of
from recal.store.freshness import paused_since


class Standing(NamedTuple):
    """Whether a round is the present. One that a later round has followed has no standing."""

    paused: date | None = None  # the hub's last round
    stale_on: date | None = None  # today, if this is the newest round for longer than it should be
    open_until: date | None = None  # the hub's last day for submissions to this round, if that has not passed

    @property
    def is_old(self) -> bool:
        return bool(self.paused or self.stale_on)


def standing_of(connection: sql.Connection, report: Report, settings: Settings, today: date) -> Standing:
    query = "select simulated, config from recal_store.hubs where hub = ?"
    [(simulated, stored)] = connection.execute(query, [report.hub]).fetchall()
    if simulated or (today - report.reference_date).days <= settings.stale_days:
        is_own = report.model == OWN_MODEL
        closes = None if is_own else config.submissions_close(json.loads(stored), report.reference_date)
        return Standing(open_until=closes if closes and today <= closes else None)
    paused = paused_since(connection, report.hub, today, settings.stale_days)
    return Standing(paused=paused, stale_on=None if paused else today)


def about_of(connection: sql.Connection, report: Report) -> dict[str, Any]:
    [about] = sql.records(sql.run(connection, "report/about", **report._asdict()))
    file = about["observations_file"]
    # Only its name: an address may have a query, and this kind of path knows both slashes.
    return about | {"observations_file": file and PureWindowsPath(file.partition("?")[0]).name}


@dataclass(frozen=True)
class NowFacts:
    report: Report
    about: dict[str, Any]
    places: dict[str, Place]  # by location
    unforecast: pd.DataFrame  # as in sql/report/unforecast.sql
    hiding: Hiding | None
    standing: Standing

    @cached_property
    def subject(self) -> Subject:
        return subject_of(self.report.target, self.about["description"])

    @property
    def family(self) -> tuple[str, str]:
        """What a target shares with its other age groups, and with its series of all ages."""
        return self.report.hub, self.subject.at_any_age

    @cached_property
    def units(self) -> Units:
        return Units(self.about["unit"], self.hiding.below if self.hiding else 0, self.about["suppressed_below"] or 0)

    @property
    def own_label(self) -> str | None:
        """What every page and figure says of recal's own forecast."""
        if self.report.model != OWN_MODEL:
            return None
        return "recal's own forecast, " + (
            "from the counts alone" if self.about["layout"] == "counts" else "not the hub's"
        )

    @cached_property
    def leading(self) -> Place:
        return places.leading(self.places.values())

    @cached_property
    def parts(self) -> list[Place]:
        """The places without their total and subtotals."""
        return [place for place in self.places.values() if place["is_part"]]

    @property
    def is_quiet(self) -> bool:
        """Tell if no place has had a case for a long time, counting those that are not forecast."""
        last, long_ago = self.about["last_case_week"], self.report.reference_date - timedelta(weeks=QUIET_WEEKS)
        is_reported = self.leading["shown_direction"] == places.QUIET
        return (
            is_reported and all(place["is_quiet"] for place in self.places.values()) and not (last and last > long_ago)
        )


def load(
    connection: sql.Connection, report: Report, standing: Standing, hide_below: int | None, counts: Counts | None = None
) -> NowFacts | None:
    """Return None if the round has no forecast."""
    if (rows := places.load(connection, report)).empty:
        return None
    about, hiding = about_of(connection, report), None
    unforecast = sql.run(connection, "report/unforecast", **report._asdict()).df()
    if hide_below and about["unit"] == "count":
        # A count that the source suppresses is not known to be under a lower limit than its own.
        below = max(hide_below, about["suppressed_below"] or 0)
        hiding = Hiding.load(connection, report, below, counts or Counts())
        rows, unforecast = hiding.in_places(rows), hiding.in_unforecast(unforecast)
    if below := about["suppressed_below"]:
        is_guess = rows[["latest", "week_before"]].gt(0) & rows[["latest", "week_before"]].lt(below)
        rows["weekly_change"] = rows["weekly_change"].mask(is_guess.any(axis=1))
    return NowFacts(report, about, places.judged(rows), unforecast, hiding, standing)
