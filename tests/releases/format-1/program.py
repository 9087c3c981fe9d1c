"""A program written against release c0750fa. It runs in the unpacked folder."""

from pathlib import Path

import numpy as np
import pandas as pd

import recal
from recal import control

files = sorted(Path("hub/model-output").glob("*/*.csv"))
forecasts = pd.concat(pd.read_csv(path, dtype={"location": str}) for path in files)
observations = pd.read_parquet("hub/target-data/time-series.parquet")
result = recal.recalibrate(forecasts, observations, method="pid", settings={"pid": {"rate": 0.1, "shift_shrink": 0.5}})
assert len(result) == len(forecasts)
assert set(result) == {*forecasts, "base_value"}
try:
    recal.recalibrate(forecasts=forecasts, observations=observations, method="none")
except recal.RecalError as error:
    print(error)
else:
    raise AssertionError("an unknown method was accepted")

y = np.random.default_rng(0).normal(size=400)
sets = recal.series_intervals(y, np.zeros(400), method="pi", alpha=0.1, learning_rate=0.1, window=100, delay=2)
assert 0.85 < ((sets.lower <= y) & (y <= sets.upper)).mean() < 0.95

scores = control.absolute_residual(y, 0)
integrator = control.Integrator(control.Tan.heuristic(bound=5, steps=400), kernel=control.trailing_window(100))
for controller in (
    control.Controller(alpha=0.1, rate=control.WindowRate(0.1, window=100), integrator=integrator, cap=5),
    control.Controller(alpha=0.1, rate=control.DecayingRate(1.0)),
    control.ACI(alpha=0.1, rate=0.005, window=100, clipped=True),
):
    assert 0.85 < (scores <= control.track(controller, scores, delay=1)).mean() < 0.95

model = control.L1QuantileRegressor(quantile=0.5, alpha=0.0).fit(y[:, None], 2 * y + 1)
assert np.allclose(model.predict([[3.0]]), 7)
