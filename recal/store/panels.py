"""From the database to a method's arrays, and from its results back."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from recal import methods, sql
from recal.control.arrays import Floats
from recal.errors import RecalError
from recal.methods.panel import FITTED_LEVELS, Correction, Job, Members, Panel, Reports, Scorecast
from recal.settings import Settings
from recal.store.features import described
from recal.store.selection import Series

MAX_CELLS = 100_000_000


def load_panel(connection: sql.Connection, series: Series, horizon: int, through: date) -> Panel:
    keys = {**series._asdict(), "horizon": horizon}
    [axes] = sql.records(sql.run(connection, "replay/axes", **keys, through=through))
    shape = (len(axes["rounds"]), len(axes["locations"]), len(axes["levels"]))
    if np.prod(shape) > MAX_CELLS:
        raise RecalError(
            f"{series.model}, {series.target}: {shape[0]} rounds, {shape[1]} locations and {shape[2]} levels are "
            f"more than the limit of {MAX_CELLS:,} values a horizon. Split the hub by location."
        )
    base = _fetch(connection, "replay/base", **keys)
    features = _fetch(connection, "replay/features", **keys)
    reports = _fetch(connection, "replay/reports", **keys)
    names = tuple(described())
    return Panel(
        horizon=horizon,
        rounds=np.array(axes["rounds"], dtype="datetime64[D]"),
        ends=np.array(axes["ends"], dtype="datetime64[D]"),
        locations=tuple(axes["locations"]),
        levels=np.array(axes["levels"], dtype=float),
        base=_spread_out(shape, base, "value"),
        interpolated=_spread_out(shape, base, "interpolated") == 1,
        spread=_spread_out(shape[:2], features, "spread"),
        features=np.nan_to_num(np.stack([_spread_out(shape[:2], features, name) for name in names], axis=-1)),
        feature_names=names,
        reports=Reports(reports["first_round"], reports["round_index"], reports["location_index"], reports["value"]),
        multiplier=axes["multiplier"],
        ceiling=axes["ceiling"] or np.inf,
    )


def load_job(
    connection: sql.Connection,
    series: Series,
    panel: Panel,
    method: str,
    due: Sequence[date],
    settings: Settings,
    *,
    members: bool,
) -> Job:
    """Add a method's own past to the panel that was loaded last."""
    keys = {**series._asdict(), "horizon": panel.horizon, "method": method}
    recipe, columns = methods.named(method), panel.coefficient_names
    guess = np.zeros((len(FITTED_LEVELS), len(columns)))
    for level, feature, value in sql.run(connection, "replay/last_coefficients", **keys, before=min(due)).fetchall():
        if feature in columns:
            guess[FITTED_LEVELS.index(float(level)), columns.index(feature)] = value
    return Job(
        panel=panel,
        method=method,
        settings=getattr(settings, recipe.settings),
        due=np.isin(panel.rounds, np.array(due, dtype="datetime64[D]")),
        issued=_spread_out(panel.base.shape, _fetch(connection, "replay/issued", **keys), "unclipped"),
        guess=guess,
        members=_members(connection, keys) if members and recipe.needs_members else None,
        lags=_lags(connection, keys, panel) if recipe.needs_lags else None,
    )


def save(connection: sql.Connection, series: Series, job: Job, scorecast: Scorecast, correction: Correction) -> None:
    panel, due = job.panel, np.flatnonzero(job.due)
    keys = {**series._asdict(), "horizon": panel.horizon, "method": job.method}
    keys |= {"rounds": panel.rounds[due].tolist(), "ends": panel.ends[due].tolist()}
    at = np.nonzero(~np.isnan(correction.value))
    columns = {name: array[at] for name, array in correction._asdict().items()}
    columns |= {"round_index": at[0], "location_index": at[1], "level": panel.levels[at[2]]}
    columns |= {"base_value": panel.base[due][at], "interpolated": panel.interpolated[due][at]}
    connection.register("corrected", pd.DataFrame(columns, copy=False))
    sql.run(connection, "replay/save_issued", **keys, locations=list(panel.locations))
    connection.unregister("corrected")
    if scorecast.coefficients is not None and scorecast.fitted is not None:
        at = np.nonzero((scorecast.coefficients != 0) | (scorecast.fitted != 0))
        columns = {"round_index": at[0], "level": np.take(FITTED_LEVELS, at[1]), "feature_index": at[2]}
        columns |= {"coefficient": scorecast.coefficients[at], "fitted": scorecast.fitted[at]}
        connection.register("fits", pd.DataFrame(columns))
        sql.run(connection, "replay/save_coefficients", **keys, features=list(panel.coefficient_names))
    if scorecast.weights is not None and job.members is not None:
        at = np.nonzero(~np.isnan(scorecast.weights.weight))
        columns = {name: array[at] for name, array in scorecast.weights._asdict().items()}
        connection.register("weighed", pd.DataFrame(columns | {"round_index": at[0], "member_index": at[1]}))
        sql.run(connection, "replay/save_weights", **keys, members=list(job.members.names))


def _fetch(connection: sql.Connection, name: str, **keys: Any) -> dict[str, Any]:
    return dict(sql.run(connection, name, **keys).fetchnumpy())


def _spread_out(shape: tuple[int, ...], rows: dict[str, Any], column: str) -> Floats:
    """Put a column of rows into a dense array, by their indexes; NaN elsewhere."""
    array = np.full(shape, np.nan)
    at = tuple(rows[index] for index in ("round_index", "location_index", "level_index")[: len(shape)])
    array[at] = np.ma.filled(rows[column], np.nan) if np.ma.isMaskedArray(rows[column]) else rows[column]
    return array


def _members(connection: sql.Connection, keys: dict[str, Any]) -> Members | None:
    rows = _fetch(connection, "replay/members", **keys)
    names = tuple(sql.column(connection, "select distinct member from panel_members order by member"))
    indexes = (rows[f"{axis}_index"] for axis in ("round", "member", "location"))
    quantiles = np.stack([np.ma.filled(rows[f"q{k}"], np.nan) for k in range(1, len(FITTED_LEVELS) + 1)], axis=-1)
    return Members(names, next(indexes), next(indexes), next(indexes), quantiles) if names else None


def _lags(connection: sql.Connection, keys: dict[str, Any], panel: Panel) -> Floats:
    rows = _fetch(connection, "replay/lags", **keys)
    shape = (*panel.spread.shape, int(rows["level_index"].max(initial=0)) + 1)
    return _spread_out(shape, rows, "observation").reshape(len(panel.rounds), -1)
