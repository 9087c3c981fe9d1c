"""Recalibrate DataFrames, with no database file and no Prefect."""

import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from recal import methods, sql
from recal.errors import FileError, RecalError
from recal.hubs.files import HubFile
from recal.hubs.hubverse import HUBVERSE
from recal.hubs.pull import Snapshot
from recal.notes import Notes
from recal.pipeline.steps import Steps
from recal.pipeline.weekly import issue
from recal.settings import Settings, change
from recal.store import schema
from recal.workers import Workers

_HUB = "frames"
_RESULTS = "select * exclude (hub, method, saturated, simulated) from recalibrated_quantiles where not interpolated"


def recalibrate(
    forecasts: pd.DataFrame,
    observations: pd.DataFrame,
    *,
    method: str = "pid",
    settings: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Return ``forecasts`` recalibrated, exactly as `recal run` would issue them, round by round.

    Parameters
    ----------
    forecasts : hubverse model output, with ``reference_date, location, horizon, target, target_end_date,
        output_type, output_type_id, value``. Give every round: each learns from those before it. With a
        ``model_id`` column, each model is recalibrated on its own.
    observations : a hubverse time series, with ``target_end_date`` (or ``date``), ``location, target,
        observation`` and, if there are vintages, ``as_of``.
    method : "pid", "pi", "p", "paper", "aci" or "multiqt".
    settings : changes to the method's settings, as in `recal.toml`: ``{"pid": {"rate": 0.1}}``.

    Returns
    -------
    The quantile rows of each target that has observations, in the columns above (``model_id`` too, if given),
    with ``value`` recalibrated and the original in ``base_value``. Rows are sorted, and dates are datetimes.

    Raises `RecalError`, a `ValueError`, for bad input, naming the row (counted from 1). Repairs are warnings.
    """
    methods.named(method)
    chosen = replace(change(Settings(), settings or {}), methods=(method,), counties=True, through=None)
    if forecasts.empty or observations.empty:
        raise RecalError("forecasts and observations must each have rows.")
    notes, named = Notes(), "model_id" in forecasts
    models = forecasts.groupby(forecasts["model_id"].astype(str)) if named else [("forecasts", forecasts)]
    with tempfile.TemporaryDirectory() as folder, sql.connect() as connection:
        # The frames take the same way in as files do, and so meet the same checks.
        def as_file(name: str, frame: pd.DataFrame) -> HubFile:
            path = Path(tempfile.mkdtemp(dir=folder)) / "rows.parquet"
            loose = {column: "string" for column in frame if frame[column].dtype == np.dtype(object)}
            connection.from_df(frame.astype(loose)).to_parquet(str(path))
            return HubFile(name, path, sha256=name)

        files = {model: [as_file(model, rows)] for model, rows in models}
        snapshot = Snapshot(_HUB, _HUB, HUBVERSE, files, [as_file("observations", observations)])
        schema.migrate(connection)
        try:
            issue(connection, snapshot, chosen, _HUB, notes, Steps(Workers(1)))
        except FileError as error:
            raise RecalError(str(error).splitlines()[0]) from None
        result = connection.execute(_RESULTS).df()
    for warning in notes.warnings:
        warnings.warn(warning, stacklevel=2)
    result = result.rename(columns={"model": "model_id", "level": "output_type_id"}).assign(output_type="quantile")
    columns = [*(["model_id"] if named else []), *HUBVERSE.forecasts.columns, "base_value"]
    order = ["model_id", "target", "reference_date", "location", "horizon", "output_type_id"]
    return result.sort_values(order, ignore_index=True)[columns]
