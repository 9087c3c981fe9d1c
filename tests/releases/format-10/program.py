"""A program written against release d47e52b. It runs in the unpacked folder."""

from pathlib import Path

import pandas as pd

import recal

own = recal.forecast("download-3.csv", method="pi", settings={"since": "2025-03-01"})
assert set(own.horizon) == {1, 2, 3, 4}
assert own.equals(
    recal.forecast(observations=pd.read_csv("download-3.csv"), method="pi", settings={"since": "2025-03-01"})
)

files = sorted(Path("hub/model-output/Simulated-ensemble").glob("*.csv"))
forecasts = pd.concat(pd.read_csv(path, dtype={"location": str}) for path in files)
history = {"pid": {"history": True, "history_start": 0.2, "history_half_life": 10}}
result = recal.recalibrate(forecasts, "hub/target-data/time-series.parquet", settings=history)
