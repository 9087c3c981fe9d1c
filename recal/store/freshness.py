"""Whether the stored rounds and observations are still current, or their hub has paused between seasons."""

import json
from datetime import date

from recal import sql
from recal.hubs import config
from recal.settings import OWN_MODEL

_LONGEST_PAUSE = 270  # days: after that, a hub has stopped
_STAND_IN = " While its observations go on, --stand-in issues recal's own forecast."


def paused_since(connection: sql.Connection, hub: str, today: date, stale_days: int) -> date | None:
    """Return a paused hub's last round; None if it is current, or should be."""
    rounds = sql.column(
        connection,
        "select distinct reference_date from rounds where hub = ? and reference_date <= ? and model != ?",
        hub,
        today,
        OWN_MODEL,
    )
    [(stored, simulated)] = connection.execute(
        "select config, simulated from recal_store.hubs where hub = ?", [hub]
    ).fetchall()
    if simulated or not rounds or not stale_days < (today - (last := max(rounds))).days <= _LONGEST_PAUSE:
        return None
    declared = config.round_dates(json.loads(stored))
    none_was_due = str(last) in declared and not any(str(last) < day <= str(today) for day in declared)
    # Some hubs declare every week of the year. One that has never run in August rests in summer.
    summer = date(last.year, 4, 15) <= last and today < date(last.year, 12, 1) and last.month < 8
    return last if none_was_due or (summer and all(day.month != 8 for day in rounds)) else None


def stale_warnings(connection: sql.Connection, today: date, stale_days: int, hub: str | None = None) -> list[str]:
    """Name each recalibrated target whose newest round or observation is more than ``stale_days`` old."""
    warnings = []
    for row in sql.records(sql.run(connection, "store/freshness", hub=hub)):
        dates = (("round", row["newest_round"]), ("observed week", row["newest_week"]))
        old = [f"newest {what} is {day}" for what, day in dates if day and (today - day).days > stale_days]
        if old and not row["simulated"] and not paused_since(connection, row["hub"], today, stale_days):
            offer = _STAND_IN if len(old) == 1 and "round" in old[0] and not row["stood_in"] else ""
            warnings.append(f'{row["hub"]}, "{row["target"]}" is stale on {today}: its {" and its ".join(old)}.{offer}')
    return warnings


def pauses(connection: sql.Connection, today: date, stale_days: int, hub: str | None = None) -> list[str]:
    hubs = [hub] if hub else sql.column(connection, "select hub from hubs order by hub")
    lasts = {each: paused_since(connection, each, today, stale_days) for each in hubs}
    covered = {row["hub"] for row in sql.records(sql.run(connection, "store/freshness", hub=hub)) if row["stood_in"]}
    return [
        f"{each} is paused between seasons. Its last round was {last}.{'' if each in covered else _STAND_IN}"
        for each, last in lasts.items()
        if last
    ]
