"""A program written against release 06d84e4. It runs in the unpacked folder."""

from pathlib import Path

import pandas as pd

import recal

own = recal.nowcast("cases-2.csv", settings={"since": "2025-03-30", "layout": {"total": "sum", "rows": "cases"}})
assert set(own.location) == {"North", "South", "Total"}

files = sorted(Path("hub/model-output/Simulated-ensemble").glob("*.csv"))
forecasts = pd.concat(pd.read_csv(path, dtype={"location": str}) for path in files)
result = recal.recalibrate(forecasts, "hub/target-data/time-series.parquet")
