"""A program written against release dc5a635. It runs in the unpacked folder."""

from pathlib import Path

import pandas as pd

import recal

for said in (recal.nowcast("late.csv"), recal.nowcast("download-3.csv", settings={"incomplete": [0.55]})):
    newest = said[(said.target_end_date == said.target_end_date.max()) & (said.level == 0.5)]
    assert (newest.value > newest.reported).all()

files = sorted(Path("hub/model-output/Simulated-ensemble").glob("*.csv"))
forecasts = pd.concat(pd.read_csv(path, dtype={"location": str}) for path in files)
result = recal.recalibrate(forecasts, "hub/target-data/time-series.parquet", settings={"incomplete": 0})
