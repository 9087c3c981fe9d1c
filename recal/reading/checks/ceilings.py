"""Values beyond their unit's ceiling, such as percentages declared as proportions."""

from recal import sql
from recal.errors import RecalError, shown
from recal.hubs.files import Snapshot
from recal.notes import LeftOut, Notes
from recal.remedies import Setting, nothing_stored
from recal.settings import ALL_MODELS, OWN_MODEL, Settings

_STRAY = 0.1  # up to this share, they are someone's bad rows; past it, the unit is wrong


def check_ceilings(connection: sql.Connection, snapshot: Snapshot, settings: Settings, notes: Notes) -> None:
    """Stop if the unit is wrong or the file is the user's. Otherwise leave the stray values out."""
    forecast = set(
        sql.column(connection, "select distinct target from recal_store.forecasts where hub = ?", snapshot.hub)
    )
    if snapshot.is_counts or settings.model == OWN_MODEL:
        forecast = set(sql.column(connection, "select target from recal_store.targets where hub = ?", snapshot.hub))
    for row in sql.records(sql.run(connection, "checks/ceilings", hub=snapshot.hub)):
        model, target = row["model"], row["target"]
        if model not in (None, *snapshot.forecasts) or target not in forecast.intersection(
            settings.targets or forecast
        ):
            continue
        unit = "percent" if row["unit"] == "proportion" and row["largest"] <= 100 else "count"
        what = f"forecasts of {model}" if model else "observations"
        cause = f"{shown(target)} is read as a {row['unit']}, which is at most {row['ceiling']:g}"
        cause += f", but the {what} reach {row['largest']:.4g}"
        remedy = f"If the unit is wrong, give it with {Setting('units', target, unit)} (or rate)"
        own = snapshot.own_forecasts if model else snapshot.own_observations
        one_of_many = model is not None and settings.model == ALL_MODELS
        if row["beyond"] > (0 if own else _STRAY * row["given"]) and (own or not one_of_many):
            raise RecalError(f"{cause}.{nothing_stored()}{remedy}.")
        keys = {"hub": snapshot.hub, "model": model, "target": target, "ceiling": row["ceiling"]}
        reason = f"the median of {shown(target)} is beyond {row['ceiling']:g}, the most that a {row['unit']} can be"
        for path, day, count in sql.run(connection, "checks/drop_beyond", **keys).fetchall():
            notes.left_out.append(LeftOut(path, None, reason, count, model, target, day))
        if row["beyond"] and not model:
            reason = reason.replace("the median", "an observation")
            notes.left_out.append(LeftOut(snapshot.observations[0].name, None, reason, row["beyond"], None, target))
        notes.warn(f"{cause}{'' if row['beyond'] else ', and are cut off there'}. {remedy}.")
