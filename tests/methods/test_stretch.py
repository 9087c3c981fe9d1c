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
        ([[3, np.nan]], np.sqrt((9 + 4) / 5)),
        ([[3] * 50], np.sqrt((9 + 4) / 5)),  # a round has one vote
        ([[-500]], np.sqrt((36 + 4) / 5)),
        ([[3]] + [[np.nan]] * 26, np.sqrt((4.5 + 4) / 4.5)),
    ],
)
def test_the_factor_by_hand(errors, expected):
    assert factor(np.array(errors, float)) == pytest.approx(expected)


def test_surprises_stretch_both_tails_and_leave_the_median(recal):
    rows = counts(40, size=3000)
    save(rows.assign(count=rows["count"] * np.where(rows.index % 40 < 30, 1, 3)), Path("counts.csv"))
    recal("run", "--counts", "counts.csv", "--set", "pid.smoothing=false", "--set", "pid.penalty=1e6")
    parts = query("from correction_parts where horizon = 4 qualify reference_date = max(reference_date) over ()")
    assert np.sign(parts.d.round(6)).tolist() == np.sign(parts.level - 0.5).tolist()
