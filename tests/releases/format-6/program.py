"""A program written against release ef67e74. It runs in the unpacked folder."""

from pathlib import Path

import pandas as pd
import polars as pl

import recal

named = {"columns": {"observation": "admitted"}, "pid": {"prior": False, "caution": 10, "member_power": 4}}
from_paths = recal.recalibrate("mine.csv", Path("counts.csv"), settings=named)
from_polars = recal.recalibrate(
    pl.read_csv("mine.csv", schema_overrides={"location": str}), "counts.csv", settings=named
)
assert from_paths.equals(from_polars)

files = sorted(Path("hub/model-output/Simulated-ensemble").glob("*.csv"))
forecasts = pd.concat(pd.read_csv(path, dtype={"location": str}) for path in files).assign(model_id="Simulated")
result = recal.recalibrate(forecasts, "hub/target-data/time-series.parquet", method="pi")
assert set(result) == {*forecasts, "base_value"}
