"""D on recal's own forecast."""

from pathlib import Path

import numpy as np
import pytest

from recal.methods.pid.stretch import factor
from support import counts, query, save

pytestmark = pytest.mark.usefixtures("up_to_issuing")


@pytest.mark.parametrize(
    ("errors", "expected"),
    [
        (np.zeros((0, 2)), 1),
        ([[0.3, -0.3]] * 50, 1),  # it never narrows
        ([[3, np.nan]], (3 * 1.2533 + 4) / 5),
        ([[1, -5] * 25], (3 * 1.2533 + 4) / 5),  # a round has one vote
        ([[-500]], (6 * 1.2533 + 4) / 5),
        ([[3]] + [[np.nan]] * 26, (1.5 * 1.2533 + 4) / 4.5),
    ],
)
def test_the_factor_by_hand(errors, expected):
    assert factor(np.array(errors, float)) == pytest.approx(expected, rel=1e-4)


def test_surprises_stretch_both_tails_and_leave_the_median(recal):
    rows = counts(40, size=3000)
    save(rows.assign(count=rows["count"] * np.where(rows.index % 40 < 30, 1, 3)), Path("counts.csv"))
    newest = "from correction_parts where horizon = 4 qualify reference_date = max(reference_date) over ()"
    recal("run", "--counts", "counts.csv", "--set", "pid.smoothing=false", "--set", "pid.penalty=1e6")
    parts = query(newest)
    assert np.sign(parts.d.round(6)).tolist() == np.sign(parts.level - 0.5).tolist()
    recal("run", "--counts", "counts.csv", "--db", "defaults.duckdb")
    moved = query(newest, "defaults.duckdb").astype({"level": float}).groupby("level").d.mean()
    assert moved[0.025] < 0 < moved[0.975]
