"""The methods' results: saving them, reading the issued forecasts back, and taking them away."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from recal import sql
from recal.methods.panel import FITTED_LEVELS, Correction, Job, Scorecast
from recal.situation.forecasts import Forecasts
from recal.store import tables
from recal.store.observations import TargetFacts
from recal.store.panels import CONSENSUS
from recal.store.selection import Result, Series

Columns = dict[str, Any]  # each an array; or for text, the names and an index into them
PRESENT = ("nowcasts", "interruptions", "projections")  # worked out for a target's round, whatever the model
OWN_FORECASTS = ("forecasts", "flat_forecasts", "smoothed_forecasts", "unforecast")
_OUTLASTING = ("reissues", "earlier_issues", "published")  # a round that is issued again keeps these


def issued(connection: sql.Connection, result: Result, target: TargetFacts, rounds: Sequence[date]) -> Forecasts:
    rows = sql.as_arrow(connection, "replay/issued_quantiles", **result._asdict(), rounds=rounds)
    given, sizes = (rows[name].combine_chunks() for name in ("levels", "sizes"))
    levels, level = np.unique(given.flatten().to_numpy(), return_inverse=True)
    values = np.full((len(rows), len(levels)), np.nan)
    values[given.value_parent_indices().to_numpy(), level] = sizes.flatten().to_numpy() * target.multiplier
    days, codes, horizon, end = (
        rows[name].to_numpy() for name in ("reference_date", "location", "horizon", "target_end_date")
    )
    return Forecasts(days, target.codes.get_indexer(pd.Index(codes, dtype=object)), horizon, end, values, levels)


def take_back(connection: sql.Connection, keys: Mapping[str, object], also: Sequence[str]) -> None:
    """Delete the results that have these ``keys``, and from the tables ``also`` what was worked out for them."""
    for table, columns in tables.of_hubs(connection).items():
        is_result = "method" in keys and keys.keys() <= {*columns} and table not in _OUTLASTING
        if is_result or table in also:
            tables.delete(connection, table, {name: value for name, value in keys.items() if name in columns})


def save(
    connection: sql.Connection,
    owners: Sequence[Series],
    jobs: Sequence[Job],
    scorecasts: Sequence[Scorecast],
    corrections: Sequence[Correction],
) -> None:
    """Each table takes one insert for the whole batch, which is several times faster than one a job."""
    by_table: dict[str, list[Columns]] = defaultdict(list)
    for series, job, scorecast, correction in zip(owners, jobs, scorecasts, corrections, strict=True):
        for table, rounds, columns in _rows(job, scorecast, correction):
            same = np.zeros(len(rounds), dtype=np.int32)
            keys = {name: ([value], same) for name, value in (series._asdict() | {"method": job.method}).items()}
            days = job.panel.rounds.astype("datetime64[s]")[rounds]
            by_table[table].append(keys | {"reference_date": days, "horizon": same + job.panel.horizon} | columns)
    with sql.in_any_order(connection):
        for table, parts in by_table.items():
            frame = pd.DataFrame(
                {name: _joined([part.pop(name) for part in parts]) for name in list(parts[0])}, copy=False
            )
            sql.insert(connection, table, frame)


def _rows(job: Job, scorecast: Scorecast, correction: Correction) -> Iterator[tuple[str, Any, Columns]]:
    """Yield each table's name, its rows' rounds, and its other columns."""
    panel, due = job.panel, np.flatnonzero(job.due)
    at = np.nonzero(given := ~np.isnan(correction.value))
    columns = {name: array[given] for name, array in correction._asdict().items()}
    columns |= {"location": (panel.locations, at[1]), "level": panel.levels[at[2]]}
    columns |= {"target_end_date": panel.ends.astype("datetime64[s]")[due[at[0]]]}
    yield (
        "issued",
        due[at[0]],
        columns | {"base_value": panel.base[due][given], "interpolated": panel.interpolated[due][given]},
    )

    if scorecast.coefficients is not None and scorecast.fitted is not None:
        at = np.nonzero((scorecast.coefficients != 0) | (scorecast.fitted != 0))
        columns = {"level": np.take(FITTED_LEVELS, at[1]), "feature": (panel.coefficient_names, at[2])}
        yield (
            "coefficients",
            due[at[0]],
            columns | {"coefficient": scorecast.coefficients[at], "fitted": scorecast.fitted[at]},
        )

    if scorecast.history_share is not None:
        used = ~np.isnan(scorecast.history_share)
        yield "history_shares", due[used], {"share": scorecast.history_share[used]}

    if job.members is not None and scorecast.weights is not None and scorecast.consensus is not None:
        at = np.nonzero(~np.isnan(scorecast.weights.weight))
        columns = {name: array[at] for name, array in scorecast.weights._asdict().items()}
        yield "member_weights", due[at[0]], columns | {"member": (job.members.names, at[1])}

        at = np.nonzero(np.isnan(job.members.consensus).all(axis=(1, 2)).reshape(-1, 1) & ~np.isnan(panel.spread))
        columns = dict(zip(CONSENSUS, scorecast.consensus[at].T, strict=True))
        yield "consensus", at[0], columns | {"location": (panel.locations, at[1])}


def _joined(parts: list[Any]) -> Any:
    if not isinstance(parts[0], tuple):
        return np.concatenate(parts)
    names = pd.Index(sorted({name for own, _ in parts for name in own}), dtype=object)
    codes = [names.get_indexer(list(own)).astype(np.int32)[index] for own, index in parts]
    return pd.Categorical.from_codes(np.concatenate(codes), names)
