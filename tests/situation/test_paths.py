"""How paths are drawn, and what they say of a second wave."""

import os
import subprocess
import sys

import numpy as np
import pytest

from recal.control.levels import HUB_LEVELS, normal_quantile
from recal.history.projection import Projections
from recal.situation import paths, statements, waves
from support import ROOT, drawn, known_of


def test_another_process_draws_the_same_paths():
    """Within one process the draws are cached, so they would agree even without a seed."""
    program = "import numpy, support; numpy.save('theirs.npy', support.drawn([100], [200, 300], doubt=0.1)[0].values)"
    path = os.pathsep.join([str(ROOT), str(ROOT / "tests")])
    subprocess.run([sys.executable, "-c", program], env=os.environ | {"PYTHONPATH": path}, check=True)
    assert np.array_equal(np.load("theirs.npy"), drawn([100], [200, 300], doubt=0.1)[0].values)


def test_months_ahead_only_a_part_is_kept_of_what_passes_the_record_and_the_fourth_week():
    """Each place's median doubles every week to the sixth. With the floor of 50, it is 100 now and 1,600 in week 4."""
    records, levels = np.array([1000, 3200, 9000.0]), np.array(HUB_LEVELS)
    shape = np.full((3, 20, 6), 0.1)
    shape[..., 0] = np.log(2) * np.minimum(np.arange(1, 21), 6)
    latest, floor = np.full(3, "2025-01-04", "datetime64[D]"), np.full(3, 50.0)
    projections = Projections(latest, np.log(np.full(3, 100.0)), floor, np.log(30 * records), shape)
    projected = projections.all_weeks(normal_quantile(levels)) + 50
    issued = paths.Issued(np.arange(3), np.ones(3, int), levels, projected[:, 0] - 50)
    ahead = paths.draw(known_of(*[[50] * 9] * 3), np.arange(3), projections, issued, np.inf).values[:, paths.AGES :]

    for level in (0.5, 0.975):
        said, unheld = np.quantile(ahead, level, axis=2) + 50, projected[..., HUB_LEVELS.index(level)]
        line = np.maximum(unheld[:, [3]], records[:, None])
        assert said[:, :4] == pytest.approx(unheld[:, :4], rel=0.005)
        assert said[:, 4:] == pytest.approx(np.minimum(unheld, line * (unheld / line) ** 0.4)[:, 4:], rel=0.005)


def test_a_narrow_last_forecast_never_turns_the_later_weeks_levels_round():
    shape = np.full((1, 20, 6), 0.05)
    shape[:, 0, 1:] = 0.5
    start, levels = np.log([105.0]), np.array(HUB_LEVELS)
    projections = Projections(np.array(["2025-01-04"], "datetime64[D]"), start, np.array([5.0]), start + 9, shape)
    issued = paths.Issued(np.array([0]), np.array([1]), levels, np.full((1, len(levels)), 100.0))
    assert (np.diff(paths._log_quantiles(projections, issued, levels)) >= 0).all()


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
