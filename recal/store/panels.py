"""From the database to a method's arrays."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from recal import methods, sql
from recal.control.arrays import Floats
from recal.control.levels import normal_quantile
from recal.errors import RecalError
from recal.history import network
from recal.methods.panel import FITTED_LEVELS, HistoryForecast, Job, Members, Outcomes, Panel
from recal.settings import OWN_MEMBER, OWN_MODEL, Settings
from recal.store import observations, projections
from recal.store.features import described
from recal.store.selection import Series

MAX_CELLS = 100_000_000
CONSENSUS = ("s1", "s2", "s3", "s4", "s5", "disagreement")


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
    reports, withheld = (
        Outcomes(*_fetch(connection, f"replay/{name}", **keys).values()) for name in ("reports", "withheld")
    )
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
        reports=reports,
        withheld=withheld,
        multiplier=axes["multiplier"],
        ceiling=axes["ceiling"] or np.inf,
        is_own=series.model == OWN_MODEL,
        sums=tuple(observations.sums(connection, series.hub)),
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
    has_members = settings.pid.smoothing if panel.is_own else members
    return Job(
        # The published methods take every outcome as it comes.
        panel=panel if recipe.settings == "pid" else replace(panel, withheld=None),
        method=method,
        settings=getattr(settings, recipe.settings),
        due=np.isin(panel.rounds, np.array(due, dtype="datetime64[D]")),
        issued=_spread_out(panel.base.shape, _fetch(connection, "replay/issued", **keys), "unclipped"),
        guess=guess,
        members=_members(connection, keys, panel) if has_members and recipe.needs_members else None,
        history=_history(connection, keys, panel) if methods.uses_history(method, series.model, settings) else None,
        lags=_lags(connection, keys, panel) if recipe.needs_lags else None,
    )


def _fetch(connection: sql.Connection, name: str, **keys: Any) -> dict[str, Any]:
    return dict(sql.run(connection, name, **keys).fetchnumpy())


def _spread_out(shape: tuple[int, ...], rows: dict[str, Any], column: str) -> Floats:
    """Put a column of rows into a dense array, by their indexes; NaN elsewhere."""
    array = np.full(shape, np.nan)
    at = tuple(rows[index] for index in ("round_index", "location_index", "level_index")[: len(shape)])
    array[at] = np.ma.filled(rows[column], np.nan) if np.ma.isMaskedArray(rows[column]) else rows[column]
    return array


def _members(connection: sql.Connection, keys: dict[str, Any], panel: Panel) -> Members | None:
    rows = _fetch(connection, "replay/smoothed" if panel.is_own else "replay/members", **keys)
    names = [OWN_MEMBER] if panel.is_own else sql.column(connection, "select member from panel_members order by member")
    round_, member, location = (rows[f"{axis}_index"] for axis in ("round", "member", "location"))
    if not len(round_):
        return None
    order = np.argsort((round_ * len(names) + member) * len(panel.locations) + location)
    quantiles = np.stack([np.ma.filled(rows[f"q{k}"], np.nan) for k in range(1, len(FITTED_LEVELS) + 1)], axis=-1)
    stored = _fetch(connection, "replay/consensus", **keys)
    consensus = np.dstack([_spread_out(panel.spread.shape, stored, column) for column in CONSENSUS])
    return Members(tuple(names), round_[order], member[order], location[order], quantiles[order], consensus)


def _history(connection: sql.Connection, keys: dict[str, Any], panel: Panel) -> HistoryForecast:
    rows = _fetch(connection, "replay/projections", **keys)
    found, round_, location = projections.from_rows(rows), rows["round_index"], rows["location_index"]
    ahead = (panel.ends[round_] - found.latest_week).astype(int) // 7
    covered = np.flatnonzero(np.isin(ahead, network.AHEAD) & (not panel.is_own))  # or they are the base's
    quantiles = np.full(panel.base.shape, np.nan)
    sizes = found.take(covered).at(ahead[covered], normal_quantile(panel.levels))
    quantiles[round_[covered], location[covered]] = sizes / panel.multiplier
    highest = np.full(panel.spread.shape, np.nan)
    highest[round_, location] = found.highest / panel.multiplier
    return HistoryForecast(quantiles, highest)


def _lags(connection: sql.Connection, keys: dict[str, Any], panel: Panel) -> Floats:
    rows = _fetch(connection, "replay/lags", **keys)
    shape = (*panel.spread.shape, int(rows["level_index"].max(initial=0)) + 1)
    return _spread_out(shape, rows, "observation").reshape(len(panel.rounds), -1)
