"""How paths are drawn, and what they say of a second wave."""

import os
import subprocess
import sys

import numpy as np
import pytest

from recal.history.projection import Projections
from recal.situation import paths, statements, waves
from support import ROOT, drawn


def test_another_process_draws_the_same_paths():
    """Within one process the draws are cached, so they would agree even without a seed."""
    program = "import numpy, support; numpy.save('theirs.npy', support.drawn([100], [200, 300], doubt=0.1)[0].values)"
    subprocess.run([sys.executable, "-c", program], env=os.environ | {"PYTHONPATH": str(ROOT / "tests")}, check=True)
    assert np.array_equal(np.load("theirs.npy"), drawn([100], [200, 300], doubt=0.1)[0].values)


@pytest.mark.parametrize(("record", "kept"), [(50, 100 * 32**0.4), (800, 800 * 4**0.4), (5000, 3200)])
def test_months_ahead_only_a_part_is_kept_of_what_passes_the_record_and_the_fourth_week(record, kept):
    shape = np.zeros((1, 20, 6))
    shape[:, 4:, 0] = np.log(32)
    start, floor, bound = np.log([100.0]), np.zeros(1), np.log([30.0 * record])
    projections = Projections(np.array(["2025-01-04"], "datetime64[D]"), start, floor, bound, shape)
    unheld = projections.all_weeks(np.zeros(1))[0, -1, 0]  # 3200, or less where the bound is near
    medians = np.exp(paths._projected_logs(projections, np.array([0.5]))[0, :, 0])
    assert medians[:4] == pytest.approx(100, rel=0.01)
    assert medians[-1] == pytest.approx(kept * (unheld / 3200) ** 0.4, rel=0.01)


def test_the_last_issued_weeks_correction_fades_to_six_tenths_each_week():
    """With the floor of 5, the forecast is 8 times the projection. Then come 8^0.6, 8^0.36 and 8^0.216 times it."""
    ahead = drawn([95], [795] * 4, projected=95)[0].values[0, paths.LATEST + 1 :]
    medians = np.median(ahead, axis=1)
    assert medians[3:7] == pytest.approx([795, 343.2, 206.4, 151.7], rel=0.001)
    assert medians[-1] == pytest.approx(95, rel=0.002)


def test_the_chance_of_a_second_wave_is_the_share_of_paths_that_are_high_for_two_weeks_running():
    """After weeks of 100 the floor is 7, so high is above 157."""
    rises = [  # a path each: some weeks after the latest, and their value
        ([1, 2], 158),  # a second wave
        ([11, 12], 158),  # another
        ([1, 2], 156),
        ([3], 900),
        ([3, 5], 900),
        ([0, 1], 900),
        ([12, 13], 900),
        ([], 900),
    ]
    values = np.full((1, paths.AGES + 20, len(rises)), 100, np.float32)
    for path, (weeks, value) in enumerate(rises):
        values[0, [paths.LATEST + week for week in weeks], path] = value
    assert waves.chance_of_second_wave(drawn([100], [100])[0]._replace(values=values)).tolist() == [2 / 8]


@pytest.mark.parametrize(("medians", "chance"), [([500, 900, 1500, 1500], 1), ([300, 200, 150, 100], 0)])
def test_after_a_peak_a_second_wave_is_likely_only_if_the_forecast_rises(medians, chance):
    found = statements.peak(drawn([100, 200, 400, 600, 450, 400], medians)[0], 1)
    assert found["chance_of_second_wave"].tolist() == [chance]
