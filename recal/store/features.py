"""The scorecaster's features. Each is defined and described in one place: `sql/features/features.sql`."""

import re
from collections.abc import Iterable
from datetime import date
from functools import partial

from recal import sql
from recal.store import observations
from recal.store.selection import Series

_FORECAST = "hub, model, target, location, reference_date, horizon"


def described() -> dict[str, str]:
    """Return each feature's name and description, in order: the commented columns of the last select."""
    last_select = sql.text("features/features").rpartition("\nselect\n")[2]
    pairs = re.findall(r"^ {4}-- (.+)\n(?s:.+?) as (\w+)(?:,\n(?= {4}--)|\nfrom )", last_select, re.MULTILINE)
    return {name: description for description, name in pairs}


def unstored(connection: sql.Connection) -> list[str]:
    """Return the features that the database has no column for."""
    stored = connection.table("recal_store.features").columns
    return [name for name in described() if name not in stored]


def add_columns(connection: sql.Connection) -> None:
    for name in unstored(connection):
        connection.execute(f"alter table recal_store.features add column {name} double")
        note = (
            "insert into recal_store.unfilled_features select distinct hub, model, target, ? from recal_store.features"
        )
        connection.execute(note, [name])


def build(connection: sql.Connection, series: Iterable[Series], through: date) -> None:
    """Compute the features of new rounds, and fill in any new feature for the earlier ones."""
    # DuckDB 2.0.1 can fail an internal check while it works out the range of cbrt over nearly equal values.
    connection.execute("set disabled_optimizers = 'statistics_propagation'")
    sql.side_by_side(connection, partial(_build, through=through), series)
    connection.execute("reset disabled_optimizers")


def _build(connection: sql.Connection, series: Series, through: date) -> None:
    keys = series._asdict()
    unfilled = {name for (name,) in sql.run(connection, "features/due", **keys, through=through).fetchall()}
    if not sql.column(connection, "select count(*) from due")[0]:
        return
    sql.run(connection, "features/root")
    sql.run(connection, "features/features", **keys, sums=observations.sums(connection, series.hub))
    same = " and ".join(f"old.{key} = new.{key}" for key in _FORECAST.split(", "))
    for name in unfilled.intersection(described()):
        connection.execute(
            f"update recal_store.features old set {name} = new.{name} from fresh_features new where {same}"
        )
    sql.run(connection, "features/save", **keys)
