"""The paper's guarantees, against adversaries who see each threshold before choosing the score."""

import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from recal.control import ACI, Controller, Integrator, Tan, control_risk, same_group, track

MOVES = st.lists(st.sampled_from(["beat", "tie", "top", "bottom"]), min_size=1, max_size=8)
ALPHAS, RATES, BOUNDS = st.floats(0.02, 0.6), st.floats(0.05, 5), st.floats(0.1, 10)
STEPS = np.arange(1, 301)


def reply(move, q, bound):
    return float(np.clip({"beat": q + 1e-6, "tie": q, "top": bound, "bottom": -bound}[move], -bound, bound))


def summed_errors(controller, moves, bound, scorecast=lambda step: 0.0):
    """Return |sum of (err - alpha)| after each step. Each move is kept up for a long stretch."""
    errors = []
    for step in STEPS:
        q = float(controller.threshold(scorecast(step)))
        score = reply(moves[step * len(moves) // 301], q, bound)
        controller.update(score > q, score)
        errors.append((score > q) - controller.alpha)
    return np.abs(np.cumsum(errors))


def tan_limit(saturation):
    """c h(t) + 1, where the tangent is infinite from h(t) = t / log(t), made non-decreasing."""
    return math.pi / 2 * saturation * np.maximum(STEPS / np.log(np.maximum(STEPS, 2)), 2 / math.log(2)) + 1


@given(MOVES, ALPHAS, RATES, BOUNDS)
def test_quantile_trackers_bound(moves, alpha, rate, bound):
    assert summed_errors(Controller(alpha=alpha, rate=rate), moves, bound).max() <= (bound + rate) / rate + 1e-9


@given(MOVES, ALPHAS, st.floats(0.3, 1))
def test_integrators_bound_needs_no_bound_on_the_scores(moves, alpha, saturation):
    controller = Controller(alpha=alpha, rate=0.0, integrator=Integrator(Tan(1, saturation)))
    assert (summed_errors(controller, moves, 1e300) <= tan_limit(saturation)).all()


@given(MOVES, ALPHAS, BOUNDS, st.floats(0.5, 3), st.integers(1, 150))
def test_main_theorem_survives_a_hostile_scorecaster(moves, alpha, b, c, period):
    controller = Controller(alpha=alpha, rate=0.0, integrator=Integrator(lambda x, t: b * x / (c * np.sqrt(t))))
    errors = summed_errors(controller, moves, b / 2, scorecast=lambda step: b / 2 * (-1) ** (1 + step // period))
    assert (errors <= c * np.sqrt(STEPS) + 1 + 1e-9).all()


def test_the_adversary_does_break_a_controller_that_cannot_move():
    assert summed_errors(Controller(alpha=0.1, rate=0.0), ["beat"], 1)[-1] > tan_limit(1)[-1]


@given(st.lists(st.floats(0, 1), min_size=1, max_size=6), ALPHAS, st.floats(0.3, 1))
def test_risk_controls_bound(losses, alpha, saturation):
    def loss(step, q):
        return 0.0 if q == np.inf else 1.0 if q == -np.inf else losses[step * len(losses) // 300]

    thresholds = control_risk(Controller(alpha=alpha, rate=0.0, integrator=Integrator(Tan(1, saturation))), loss, 300)
    excess = np.cumsum([loss(step, q) - alpha for step, q in enumerate(thresholds)])
    assert (np.abs(excess) <= tan_limit(saturation)).all()


@given(MOVES, ALPHAS, st.floats(0.02, 0.3))
def test_acis_bound(moves, alpha, rate):
    assert summed_errors(ACI(alpha=alpha, rate=rate, window=20), moves, 1e6).max() <= (1 + rate) / rate


@given(st.lists(st.sampled_from([-1.0, 1.0, np.nan]), min_size=1, max_size=6), ALPHAS, RATES, st.integers(1, 6))
def test_delay_loosens_the_trackers_bound_by_the_delay(pattern, alpha, rate, delay):
    scores = np.repeat(pattern, 50)
    missed = scores > track(Controller(alpha=alpha, rate=rate), scores, delay=delay)
    assert abs((missed - alpha)[~np.isnan(scores)].sum()) <= 1 / rate + delay + 1e-9


def test_a_group_kernel_covers_each_group():
    groups = np.arange(2000) % 2
    scores = np.random.default_rng(0).normal(size=2000) + 4 * groups
    for kernel, balanced in ((same_group, True), (None, False)):
        controller = Controller(alpha=0.2, rate=0.0, integrator=Integrator(lambda x, t: 0.3 * x, kernel=kernel))
        missed = scores > track(controller, scores, groups=groups)
        assert all(abs(missed[groups == group].mean() - 0.2) < 0.03 for group in (0, 1)) == balanced
