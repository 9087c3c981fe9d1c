"""A program written against release c1d3494. It runs in the unpacked folder."""

from pathlib import Path

import pandas as pd

import recal

own = recal.forecast("download-3.csv", settings={"since": "2025-03-01", "incomplete": [0.55]})
assert set(own.location) == {"North", "South", "Total"}

files = sorted(Path("hub/model-output/Simulated-ensemble").glob("*.csv"))
forecasts = pd.concat(pd.read_csv(path, dtype={"location": str}) for path in files)
result = recal.recalibrate(forecasts, "hub/target-data/time-series.parquet")
