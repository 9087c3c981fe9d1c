"""Whether the stored rounds and observations are still current."""

from datetime import date

from recal import sql


def stale_warnings(connection: sql.Connection, today: date, stale_days: int, hub: str | None = None) -> list[str]:
    """Name each recalibrated target whose newest round or observation is more than ``stale_days`` old."""
    warnings = []
    for row in sql.records(sql.run(connection, "store/freshness", hub=hub)):
        dates = (("round", row["newest_round"]), ("observed week", row["newest_week"]))
        old = [f"newest {what} is {day}" for what, day in dates if day and (today - day).days > stale_days]
        if old and not row["simulated"]:
            warnings.append(f'{row["hub"]}, "{row["target"]}" is stale on {today}: its {" and its ".join(old)}.')
    return warnings
