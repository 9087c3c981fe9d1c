import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recal import RecalError, control
from recal.control import ACI, Controller, DecayingRate, Integrator, Tan, WindowRate, track, trailing_window


def test_scores_by_hand():
    assert control.absolute_residual([7, 1], [3, 3]).tolist() == [4, 2]
    assert control.signed_residual([7], [3]).tolist() == [[-4, 4]]
    assert control.asymmetric_quantile_score([7], [2], [5]).tolist() == [[-5, 2]]
    assert control.quantile_score([7, 1, 3], 2, 5).tolist() == [2, 1, -1]


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        (lambda: 2.0, [0, 1.5, 3, 2.5]),
        (lambda: DecayingRate(2), [0, 1.5, 1.5 + 1.5 / 2**0.5, 1.5 + 1.5 / 2**0.5 - 0.5 / 3**0.5]),
        (lambda: WindowRate(0.5, window=2), [0, 0, 1.5, 1.5 - 0.125 * 7]),
        (lambda: WindowRate(0.5, window=2, scale="max"), [0, 1.5, 4.5, 3.5]),
    ],
)
def test_rates_by_hand(rate, expected):
    assert track(Controller(alpha=0.25, rate=rate()), [4, 8, 1, 0]) == pytest.approx(expected)


def test_late_and_missing_feedback():
    assert track(Controller(alpha=0.25, rate=2.0), [4, np.nan, 8, 0, 0], delay=2).tolist() == [0, 0, 1.5, 1.5, 3]


def test_tan_and_its_heuristic():
    assert Tan(3, 2)(np.array(4.0), np.array(10.0)) == pytest.approx(3 * math.tan(4 * math.log(10) / 20))
    assert Tan(3, 0.1)(np.array([4.0, -4.0]), np.array(10.0)).tolist() == [np.inf, -np.inf]
    assert Tan.heuristic(bound=7, steps=1000) == Tan(7, 2 / math.pi * (1 - 1 / math.log(1000)))


def test_a_saturated_integrator_is_capped_and_flagged():
    controller = Controller(alpha=0.1, rate=0.0, integrator=Integrator(Tan(1, 1)), cap=5)
    controller.update([1.0, 0.1], count=50)
    assert controller.terms().i.tolist() == [5, 0]
    assert controller.terms().saturated.tolist() == [True, False]


def test_a_relative_integrator_scales_with_the_largest_score():
    controller = Controller(alpha=0.25, rate=0.0, integrator=Integrator(lambda x, t: x), cap=1, relative=True)
    assert track(controller, [2, 3, -8, 0]).tolist() == [0, 1.5, 3, 8]


def test_a_trailing_window_forgets():
    integrator = Integrator(lambda x, t: x, kernel=trailing_window(2))
    thresholds = track(Controller(alpha=0.25, rate=0.0, integrator=integrator), [9, 9, 9, -9, -9, 0])
    assert thresholds.tolist() == [0, 0.75, 1.5, 1.5, 0.5, -0.5]


def test_clipped_aci_stops_at_the_largest_score():
    rising = np.arange(30.0)
    assert np.isinf(track(ACI(alpha=0.1, rate=0.1), rising)[1:]).any()
    assert track(ACI(alpha=0.1, rate=0.1, clipped=True), rising)[1:].tolist() == rising[:-1].tolist()


@given(st.lists(st.tuples(*[st.one_of(st.floats(-5, 5), st.just(np.nan))] * 2), min_size=2, max_size=25), st.booleans())
def test_an_array_of_series_steps_like_each_series_alone(rows, aci):
    def make():
        if aci:
            return ACI(alpha=0.2, rate=0.1, window=3, clipped=True)
        return Controller(alpha=0.2, rate=WindowRate(0.3, window=3), integrator=Integrator(Tan(1, 2)))

    scores, together, stepped = np.array(rows), make(), []
    for row in scores:
        stepped.append(np.broadcast_to(together.threshold(), 2))
        together.update(np.where(np.isnan(row), np.nan, row > stepped[-1]), row)
    np.testing.assert_allclose(np.transpose(stepped), [track(make(), column) for column in scores.T])


def test_a_loss_out_of_bounds_is_refused():
    with pytest.raises(RecalError, match="step 0 is 2"):
        control.control_risk(Controller(alpha=0.1, rate=1.0), lambda step, q: 2, 5)
