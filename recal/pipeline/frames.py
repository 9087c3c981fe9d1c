"""Recalibrate, forecast or nowcast DataFrames, with no database file and no Prefect."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from recal import methods, sql
from recal.database import schema
from recal.errors import RecalError
from recal.hubs import datasets
from recal.hubs.downloads import Downloader
from recal.hubs.files import HubFile, Snapshot
from recal.hubs.layout import HUBVERSE
from recal.hubs.pull import own_file
from recal.ingest.snapshot import ingest
from recal.notes import Notes
from recal.pipeline import inputs, own_model
from recal.pipeline.steps import Steps
from recal.pipeline.weekly import issue
from recal.reading.given import counts, own
from recal.remedies import for_python
from recal.settings import ALL_MODELS, Settings, Url, change, path_or_url
from recal.sources import scratch
from recal.workers import Workers

_HUB = "frames"
_RESULTS = "select * exclude (hub, method, saturated, simulated) from recalibrated_quantiles where not interpolated"
_NOWCASTS = "select * exclude (hub, simulated) replace (cast(level as double) as level) from nowcasts"


def recalibrate(
    forecasts: Any,
    observations: Any,
    *,
    method: str = "pid",
    settings: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Return ``forecasts`` recalibrated, exactly as `recal run` would issue them, round by round.

    Parameters
    ----------
    forecasts : a pandas or Polars DataFrame, an Arrow table, or a file's path or URL, in any shape that `--forecasts`
        takes (docs/inputs.md). Give every round: each learns from those before it. With a ``model_id`` column,
        each model is recalibrated on its own.
    observations : the same, with a date, ``location, target, observation`` and, if there are vintages, ``as_of``.
    method : "pid", "pi", "p", "paper", "aci" or "multiqt".
    settings : as in `recal.toml`, such as ``{"pid": {"rate": 0.1}, "columns": {"observation": "cases"}}``.

    Returns
    -------
    The quantile rows of each target that has observations, in hubverse columns (``model_id`` too, if given),
    with ``value`` recalibrated and the original in ``base_value``. Rows are sorted, and dates are datetimes.

    Raises `RecalError`, a `ValueError`, for bad input, naming the row (counted from 1). Repairs are warnings.
    """
    chosen = _settings(method, settings, model=ALL_MODELS)
    if not isinstance(forecasts, str | os.PathLike):  # in a table, a column that is merely named "model" is unused
        chosen = replace(chosen, columns={"model_id": "model_id"} | chosen.columns)

    def read(notes: Notes) -> Snapshot:
        # The frames take the same way in as files do, and so meet the same checks.
        given = (("forecasts", forecasts), ("observations", observations))
        downloader = Downloader(chosen.cache, notes)
        files = [[_as_file(name, table, downloader)] for name, table in given]
        return own.own_snapshot(files[0], files[1], _HUB, chosen, notes)

    result = _issued(read, chosen)
    return result.drop(columns="model_id") if set(result["model_id"]) == {own.MODEL} else result


def forecast(observations: Any, *, method: str = "pid", settings: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Forecast from ``observations`` alone, exactly as `recal run --counts` would.

    Parameters
    ----------
    observations : a pandas or Polars DataFrame, an Arrow table, or a file's path or URL, weekly or daily, in any shape
        that `--counts` takes (docs/inputs.md): a date and an ``observation``, and perhaps ``location, target, as_of``.
        Or the name of a known dataset, such as "nhsn" (docs/downloads.md).
    method, settings : as for `recalibrate`.

    Returns
    -------
    The quantile rows of at least the last 104 rounds that the data allow, in hubverse columns: horizons 1 to 4, at 23
    levels. ``value`` is the forecast, and ``base_value`` the history model's before its record corrected it. The
    current forecast is the rows with the latest ``reference_date``.

    Raises `RecalError` for bad input, or if nothing can be forecast. A place that cannot be is named in a warning.
    """
    chosen = _settings(method, settings, model=None, counts=_source(observations))
    return _issued(lambda notes: _counts(observations, chosen, notes), chosen).drop(columns="model_id")


def nowcast(observations: Any, *, settings: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Say what the recent weeks of ``observations`` will come to, exactly as `recal run --counts` would.

    Parameters
    ----------
    observations : as for `forecast`. An ``as_of`` column shows how late reports come. Without one, say so yourself,
        as in ``settings={"incomplete": [0.55, 0.8, 0.95]}``.
    settings : as for `recalibrate`.

    Returns
    -------
    The columns ``target, location, reference_date, target_end_date, reported, level, value``, as in the view
    `nowcasts`: 23 levels for the four newest reported weeks of each round, and for older ones that are still open.
    The current nowcast is the rows with the latest ``reference_date``. No forecast is made, so any past will do.

    Raises `RecalError` for bad input. Weeks that look incomplete or interrupted are named in a warning.
    """
    with _in_memory(stacklevel=4) as (connection, notes):
        chosen = _settings("pid", settings, model=None, counts=_source(observations))
        ingest(connection, _counts(observations, chosen, notes), chosen, _HUB, notes)
        own_model.nowcast_alone(connection, _HUB, chosen, notes)
        result = connection.execute(_NOWCASTS).df()
    return result.sort_values(["target", "reference_date", "location", "target_end_date", "level"], ignore_index=True)


def _source(observations: Any) -> Path | Url:
    is_named = isinstance(observations, str | os.PathLike)
    return path_or_url("observations", observations) if is_named else Path("observations")


def _counts(observations: Any, settings: Settings, notes: Notes) -> Snapshot:
    """A download is cached only if the settings name a folder for it."""
    downloader = Downloader(settings.cache, notes)
    if datasets.named(settings.counts):
        return inputs.pull_counts(settings, notes, downloader)
    return counts.counts_snapshot([_as_file("observations", observations, downloader)], _HUB, settings)


def _settings(method: str, given: Mapping[str, Any] | None, **fixed: Any) -> Settings:
    methods.named(method)
    always: dict[str, Any] = {"methods": (method,), "through": None, "name": _HUB, "counts": None, "stand_in": False}
    always["counties"] = "counts" not in fixed
    return replace(change(Settings(), given or {}), **always | fixed)


@contextmanager
def _in_memory(*, stacklevel: int) -> Iterator[tuple[sql.Connection, Notes]]:
    """Yield an empty database. The notes' warnings become Python's, at the line that is ``stacklevel`` calls up."""
    notes = Notes()
    with sql.connect() as connection, for_python(), scratch.cleared():
        schema.migrate(connection, comments=False)
        yield connection, notes
    for warning in notes.warnings:
        warnings.warn(warning, stacklevel=stacklevel)


def _issued(read: Callable[[Notes], Snapshot], settings: Settings) -> pd.DataFrame:
    with _in_memory(stacklevel=5) as (connection, notes):
        issue(connection, read(notes), settings, _HUB, notes, Steps(Workers(1)))
        result = connection.execute(_RESULTS).df()
        task_ids = connection.execute("select target, name, value from recal_store.task_ids").df()
    result = result.rename(columns={"model": "model_id", "level": "output_type_id"}).assign(output_type="quantile")
    extras = {name: result["target"].map(rows.set_index("target")["value"]) for name, rows in task_ids.groupby("name")}
    order = ["model_id", "target", "reference_date", "location", "horizon", "output_type_id"]
    result = result.assign(**extras).sort_values(order, ignore_index=True)
    return result[["model_id", *HUBVERSE.forecasts.columns, *extras, "base_value"]]


def _as_file(name: str, table: Any, downloader: Downloader) -> HubFile:
    """Call it within `_in_memory`, which keeps the file until it ends."""
    if isinstance(table, str | os.PathLike):
        source = path_or_url(name, table)
        return downloader.file(source) if isinstance(source, Url) else own_file(source)
    if isinstance(table, pd.Series):
        table = table.to_frame()
    if not isinstance(table, pd.DataFrame):
        has_columns = hasattr(table, "columns") or hasattr(table, "schema")  # a lone column is an Arrow stream too
        if not (has_columns and hasattr(table, "__arrow_c_stream__")):
            raise RecalError(
                f"{name} is a {type(table).__name__}. Give a pandas or Polars DataFrame, an Arrow table or a path."
            )
        import pyarrow

        table = pyarrow.table(table)
        flat = [at for at, column in enumerate(table.schema) if not pyarrow.types.is_nested(column.type)]
        table = table.select(flat).to_pandas()
    if table.empty:
        raise RecalError(f"{name} must have rows.")
    named_levels = [level for level in table.index.names if level is not None and level not in table.columns]
    table = table.reset_index(named_levels) if named_levels else table
    columns: dict[str, pd.Series] = {}
    for label, column in table.items():
        heading = str(label)
        while heading.lower() in map(str.lower, columns):  # so that two of one name are still found out
            heading += " "
        columns[heading] = _plain(column).reset_index(drop=True)
    path = scratch.folder() / f"{name}.parquet"
    pd.DataFrame(columns).to_parquet(path, index=False)
    return HubFile(name, path, sha256=name, own=True)


def _plain(column: pd.Series) -> pd.Series:
    """Return numbers as they are, times as they read on the wall, and all else as text."""
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return column.dt.tz_localize(None)
    if isinstance(column.dtype, pd.PeriodDtype):
        return column.dt.end_time.dt.normalize()
    if column.dtype.kind in "iufM" and not isinstance(column.dtype, pd.SparseDtype):
        return column
    return column.astype(object).map(str, na_action="ignore").astype("string")
