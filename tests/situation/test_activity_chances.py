"""The chances of the classes of activity, and the cut-points that they are held against."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from support import FIRST, TARGET, WEEK, even_forecast, observed, query, write_hubverse

CLASSES = ["very low", "low", "moderate", "high", "very high"]


def test_the_chance_of_a_class_is_the_share_of_the_forecast_between_its_cut_points(recal):
    """A first round has nothing to learn from, so it is issued as given."""
    ranges = {"01": (1000, 2000), "06": (100, 200), "36": (5000, 5100)}
    forecasts = pd.concat(even_forecast(FIRST, place, 0, low, high) for place, (low, high) in ranges.items())
    observations = pd.concat(observed(place, [low] * 8, FIRST - WEEK) for place, (low, _) in ranges.items())
    Path("recal.toml").write_text(f"[[activity]]\ntarget = '{TARGET}'\nvalues = [1100, 1300, 1600, 1850]")
    recal("run", "--hub", write_hubverse(Path("hub"), forecasts, observations), "--method", "p")
    chances = query("from activity").pivot(index="location", columns="activity", values="chance")[CLASSES]
    assert chances.loc["01"].tolist() == pytest.approx([0.1, 0.2, 0.3, 0.25, 0.15])
    assert chances.loc["06"].tolist() == [1, 0, 0, 0, 0]  # every cut-point is beyond the outer levels
    assert chances.loc["36"].tolist() == [0, 0, 0, 0, 1]


def test_each_round_has_the_cut_points_of_its_own_past(recal):
    """The counts rise from 1,000 by 10 a week. The rounds know 99, 101 and 121 weeks, and cut-points need 100."""
    rounds = [FIRST - 2 * WEEK, FIRST, FIRST + 20 * WEEK]
    forecasts = pd.concat(even_forecast(day, "01", 0, 1900, 2300) for day in rounds)
    observations = observed("01", 1000 + 10 * np.arange(121), rounds[-1] - WEEK)
    recal("run", "--hub", write_hubverse(Path("hub"), forecasts, observations), "--method", "p")
    found = query("from latest_activity order by reference_date")
    assert found.reference_date.tolist() == rounds[1:]
    assert found[["low", "moderate", "high", "very_high"]].to_numpy().tolist() == [
        [1500, 1750, 1900, 1980],
        [1600, 1900, 2080, 2180],
    ]
    assert found.activity.tolist() == ["very high"] * 2
