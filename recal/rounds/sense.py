"""Do the stored data make sense? Each check yields warnings, with a remedy. None changes a result."""

import difflib
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from recal import sql
from recal.errors import shown
from recal.notes import Notes
from recal.present.incomplete import suspected_weeks
from recal.present.interruptions import Scaled
from recal.remedies import Setting
from recal.settings import OWN_MODEL, Incomplete
from recal.store import observations
from recal.text import counted, some

# A real wave can put one place's forecast several times off for a few weeks. It cannot do so everywhere, or for long.
_FAR = 5.0
_VERY_FAR = 25.0
_LONG = 8  # rounds
_UNITS = "Check that both are weekly totals in the same unit, and not one of them a rate or a percentage."


class Finding(NamedTuple):
    kind: str
    message: str
    locations: list[str] | None = None  # if it concerns only some


def check_series(
    connection: sql.Connection, hub: str, model: str, target: str, through: date, incomplete: Incomplete, notes: Notes
) -> None:
    keys = {"hub": hub, "model": model, "target": target, "through": through}
    unpooled = _unpooled(connection, hub, target)
    [facts] = sql.records(sql.run(connection, "checks/observed", **keys, unpooled=unpooled))
    sql.run(connection, "checks/known", **keys)
    ratios = sql.run(connection, "checks/scales", **keys).df()
    steps = sql.run(connection, "checks/steps", since=facts["rounds"][0], far=_FAR, unpooled=unpooled).fetchall()
    # recal's own forecast is made from these observations, so it cannot be on another scale.
    is_own = model == OWN_MODEL
    scales = list(() if is_own else _scales(ratios, facts["rounds"][-1], unpooled))
    scales = scales or list(_steps(steps, "step" if is_own else "scale"))
    interrupted = _interrupted(connection, hub, target, facts["rounds"][-1])
    # An interruption explains why a place's forecast and its reports are far apart.
    explained = {row[0] for row in interrupted}
    scales = [each for each in scales if not (each.locations and explained.issuperset(each.locations))]
    found = [
        *scales,
        *_interruptions(interrupted),
        *_names(facts, target),
        *_no_lessons(facts),
        *_vintages(facts),
        *_incomplete_weeks(connection, hub, target, facts["rounds"][-1], incomplete),
        *_same_day(facts),
    ]
    if facts["rounds"][-1] <= facts["last_week"] <= through and incomplete != 0:
        found += _incomplete_outcomes(connection, hub, target, facts["rounds"][-1])
    found += [] if scales else _small_counts(facts, target)  # or small values are part of the same fault
    messages = [f"{shown(target)}: {finding.message}" for finding in found]
    for message in messages:
        notes.warn(message)
    columns = {"kinds": [each.kind for each in found], "locations": [each.locations for each in found]}
    sql.run(connection, "checks/save", **keys, **columns, reference_date=facts["rounds"][-1], messages=messages)


def check_present(
    connection: sql.Connection, hub: str, target: str, day: date, incomplete: Incomplete, notes: Notes
) -> None:
    """Make those of the checks that need no forecast."""
    interrupted = _interruptions(_interrupted(connection, hub, target, day))
    for finding in (*interrupted, *_incomplete_weeks(connection, hub, target, day, incomplete)):
        notes.warn(f"{shown(target)}: {finding.message}")


def _unpooled(connection: sql.Connection, hub: str, target: str) -> list[str]:
    """Return the places that have no say in what is found of all: the sums, unless only those are observed."""
    query = "select distinct location from recal_store.revisions where hub = ? and target = ?"
    sums = observations.sums(connection, hub)
    return sums if sums and set(sql.column(connection, query, hub, target)) - set(sums) else []


def _interrupted(connection: sql.Connection, hub: str, target: str, day: date) -> list[tuple[Any, ...]]:
    return sql.run(connection, "checks/interrupted", hub=hub, target=target, reference_date=day).fetchall()


def _scales(rows: pd.DataFrame, newest: date, unpooled: list[str]) -> Iterator[Finding]:
    rows = rows.assign(side=(rows["ratio"] > _FAR).astype(int) - (rows["ratio"] < 1 / _FAR))
    is_pooled = ~rows["location"].isin(unpooled)
    pooled = rows[is_pooled] if is_pooled.any() else rows
    low, typical, high = pooled["plain_ratio"].quantile([0.1, 0.5, 0.9])
    if (pooled["side"] != 0).any() and (low > _FAR / 2 or high < 2 / _FAR):
        yield Finding("scale", f"the observations are {_times(1 / typical if typical else 0)} the forecasts. {_UNITS}")
        return
    by_round = pooled.groupby("reference_date")["side"].agg(["mean", "size"])
    far = by_round.index[by_round["mean"].abs() > 0.5]
    if len(far) >= min(3, len(by_round)) > 0 or (by_round["size"][far] >= 3).any():
        off = pooled[pooled["reference_date"].isin(far) & (pooled["side"] != 0)]
        when = f"{len(far)} rounds from {far[0]:%Y-%m-%d} on" if len(far) > 1 else f"the round of {far[0]:%Y-%m-%d}"
        times = _times(float((1 / off["plain_ratio"]).median()))
        yield Finding(
            "scale", f"in {when}, the observations are {times} the forecasts. One may have changed scale. {_UNITS}"
        )
        return
    for location, own in rows[rows["location"].isin(rows["location"][rows["side"] != 0])].groupby("location"):
        longest = max(len(list(run)) for side, run in groupby(own["side"]) if side)
        last = own.iloc[-1]
        if longest >= min(_LONG, max(len(own), 3)):
            ratio = (1 / own["plain_ratio"][own["side"] != 0]).median()
            yield Finding(
                "scale",
                f"in location {shown(location)}, for {longest} rounds running, the observations are "
                f"{_times(ratio)} the forecasts. {_UNITS}",
                [location],
            )
        elif last["reference_date"].date() == newest and not 1 / _VERY_FAR < last["ratio"] < _VERY_FAR:
            yield Finding(
                "scale",
                f"the newest forecast for location {shown(location)} is {_times(last['plain_ratio'])} its latest "
                "observations. Check it before relying on it; once it is corrected, --recompute issues it again.",
                [location],
            )


def _steps(steps: list[tuple[date, float]], kind: str) -> Iterator[Finding]:
    for week, step in steps[:1]:
        yield Finding(
            kind,
            f"from the week ending {week}, the observations are {_times(step)} those before. Check whether their "
            "unit changed.",
        )


def _interruptions(places: list[tuple[str, str, date]]) -> Iterator[Finding]:
    if places:
        since = some([f"{shown(name)} (from the week ending {week})" for _, name, week in places])
        yield Finding(
            "interrupted",
            f"reporting looks interrupted in {since}: it collapsed, or dumped a backlog. Those weeks teach nothing, "
            "and no trend is given there.",
            [code for code, *_ in places],
        )


def _times(ratio: float) -> str:
    if not 0 < ratio < np.inf:
        return "nothing like"
    size = f"{float(f'{max(ratio, 1 / ratio):.1g}'):,.0f}"
    return f"about {size} times" if ratio > 1 else f"about 1/{size} of"


def _names(facts: dict[str, Any], target: str) -> Iterator[Finding]:
    if lacking := facts["unobserved"]:
        spare = some([shown(code) for code in facts["unforecast"] or []], 4)
        yield Finding(
            "location",
            f"{counted(len(lacking), 'forecast location')} {'has' if len(lacking) == 1 else 'have'} no "
            f"observations, and so no correction from a record of {'its' if len(lacking) == 1 else 'their'} own: "
            f"{some(list(map(shown, lacking)))}. Give some under the same code with "
            f"--observations{f'; observed but not forecast: {spare}' if spare else ''}.",
            lacking,
        )
    for other in facts["unforecast_targets"] or []:
        if is_near(other, target):
            yield Finding(
                "target",
                f"the observed target {shown(other)} nearly matches it, but matches no forecast. If they are one, "
                "spell them alike.",
            )


def is_near(one: str, other: str) -> bool:
    """A slip of a letter or two, and not another disease: "rsv hosp" is no misspelling of "flu hosp"."""
    words = [set(text.casefold().replace("_", " ").split()) for text in (one, other)]
    apart = ["".join(sorted(words[0] - words[1])), "".join(sorted(words[1] - words[0]))]
    return apart[0] == apart[1] or difflib.SequenceMatcher(None, apart[0], apart[1]).ratio() >= 0.75


def _no_lessons(facts: dict[str, Any]) -> Iterator[Finding]:
    if not facts["outcomes"] and len(facts["rounds"]) >= _LONG:
        yield Finding(
            "weeks",
            f"no forecast week has an observation: the rounds run from {facts['rounds'][0]} to {facts['rounds'][-1]}, "
            f"and the observations from {facts['first_week']} to {facts['last_week']}. "
            "Give those weeks with --observations.",
        )
    if facts["largest"] == 0:
        yield Finding("scale", "every observation is 0. If they are placeholders, leave their cells blank.")


def _vintages(facts: dict[str, Any]) -> Iterator[Finding]:
    could = [day for day in facts["rounds"] if day > facts["first_week"] + timedelta(weeks=2)]
    blind = [day for day in could if day <= facts["first_known"]]
    if blind and 2 * len(blind) > len(could):
        which = (
            "no round could use any"
            if len(blind) == len(could)
            else f"{len(blind)} of {len(facts['rounds'])} rounds could use no"
        )
        yield Finding(
            "vintages",
            f"{which} observation, because every as_of is later: the first is {facts['first_known']}. If as_of is only "
            f"the date of a download, ignore it with {Setting('columns', 'as_of', '')}",
        )


def _same_day(facts: dict[str, Any]) -> Iterator[Finding]:
    if facts["same_day"]:
        yield Finding(
            "same day",
            "each round is dated by the last day of an observed week, and so does not use that week. If the forecasts "
            f"were made from it, say so with {Setting('layout', 'same_day', True)} (and --recompute, for past ones).",
        )


def _incomplete_weeks(
    connection: sql.Connection, hub: str, target: str, day: date, incomplete: Incomplete
) -> Iterator[Finding]:
    query = """select location, target_end_date from recal_store.nowcasts
        where hub = ? and target = ? and reference_date = ? and is_guessed"""
    if incomplete is None and (guessed := connection.execute(query, [hub, target, day]).fetchall()):
        unpooled = _unpooled(connection, hub, target)
        weeks = {week for code, week in guessed if code not in unpooled}
        only = None if weeks else sorted({code for code, _ in guessed})
        weeks = weeks or {week for _, week in guessed}
        where = f"in {some(list(map(shown, only)))}, " if only else ""
        shares, count, none = (Setting("incomplete", None, value) for value in ([0.6, 0.9], len(weeks), 0))
        yield Finding(
            "partial week",
            f"{where}the newest {len(weeks)} weeks, to {max(weeks)}, look incomplete: the last falls away from the "
            "earlier course. They are estimated from that course, and no fall or peak is claimed on them. Give the "
            f"shares that are in, newest first, as in {shares}; or how many weeks are incomplete, with {count}; or, if "
            f"the fall is real, {none}. Give it at every run, or keep it in recal.toml.",
            only,
        )


def _incomplete_outcomes(connection: sql.Connection, hub: str, target: str, day: date) -> Iterator[Finding]:
    """A file without vintages may run on beyond the newest round. No nowcast then covers its newest weeks."""
    facts = observations.target_facts(connection, hub, target)
    vintages = observations.vintages(connection, hub, target, facts.codes)
    vintages = vintages.only(~facts.codes.isin(_unpooled(connection, hub, target)))
    today = np.datetime64(date.max, "D")
    if vintages.downloads is None or np.isfinite(facts.ceiling) or not (now := vintages.at(today)):
        return
    if (then := vintages.at(np.datetime64(day, "D"))) and then.newest == now.newest:
        return
    [reported], newest = vintages.as_known(np.array([today])), vintages.weeks[now.newest]
    if suspected_weeks(Scaled.as_reported(newest, reported[:, : now.newest + 1], is_count=facts.unit == "count")):
        yield Finding(
            "partial week",
            f"the week ending {newest} falls away from the course of those before it, and no round is late enough to "
            "nowcast it. If it is not yet fully reported, leave it out of the file.",
        )


def _small_counts(facts: dict[str, Any], target: str) -> Iterator[Finding]:
    if facts["unit"] == "count" and (facts["fractional"] or 0) > 0.5 and facts["large"] < 30:
        setting = Setting("units", target, "percent")
        yield Finding(
            "unit",
            f"it is read as a count, but its values are small fractions. Give its unit with {setting} (or "
            "proportion, or rate).",
        )
