"""What the methods do on simulated forecasters."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recal import recalibrate
from recal.control.levels import HUB_LEVELS, normal_quantile
from recal.hubs import simulated
from recal.methods import METHODS
from recal.methods.pid import prior
from recal.store import features
from support import FIRST, LEVELS, WEEK, final, frames, query, write_hubverse

pytestmark = pytest.mark.slow
MANY = tuple(f"L{n}" for n in range(20))
KEYS = ["reference_date", "location", "horizon"]


def judged(forecasts, observations, skip=0, **options):
    """Return the relative WIS, and the 80% coverage after and before, from round ``skip`` on."""
    rows = recalibrate(forecasts, observations, **options).merge(final(observations))
    rows = rows[rows.reference_date >= FIRST + skip * WEEK]
    y, level = rows.observation, rows.output_type_id
    losses = [(((y < q) - level) * (q - y)).sum() for q in (rows.value, rows.base_value)]
    held = [(y <= q)[level == 0.9].mean() - (y < q)[level == 0.1].mean() for q in (rows.value, rows.base_value)]
    return losses[0] / losses[1], *held


def assert_sane(rows, ceiling=np.inf):
    assert len(rows) > 0
    assert np.isfinite(rows.value).all()
    assert rows.value.between(0, ceiling).all()
    assert (rows.groupby(KEYS).value.diff().dropna() >= 0).all()


def test_a_calibrated_forecaster_is_left_almost_alone():
    assert judged(*frames(80, MANY, seed=1))[0] == pytest.approx(1, abs=0.02)


def test_a_calibrated_forecaster_loses_little_in_its_first_thirty_rounds():
    assert 1 < np.mean([judged(*frames(30, MANY, seed=seed))[0] for seed in range(3)]) < 1.03


@pytest.mark.parametrize("flaw", [{"bias": -0.3}, {"bias": 0.3}, {"confidence": 3}])
def test_a_flawed_forecaster_regains_its_coverage(flaw):
    relative, after, before = judged(*frames(70, MANY, **flaw), skip=20)
    assert before < 0.5
    assert after == pytest.approx(0.8, abs=0.05)
    assert relative < 0.95


@pytest.mark.parametrize("method", [name for name in METHODS if name != "pid"])
def test_every_method_moves_coverage_towards_nominal(method):
    _, after, before = judged(*frames(50, horizons=(0,), confidence=3), skip=20, method=method)
    assert abs(after - 0.8) < abs(before - 0.8) * 2 / 3


def test_a_timid_forecaster_is_narrowed_but_never_to_a_point():
    rows = recalibrate(*frames(50, confidence=0.1))
    wide = rows.pivot(index=KEYS, columns="output_type_id", values=["value", "base_value"]).map(
        lambda x: np.cbrt(x + 3)
    )
    kept = (wide.value[0.75] - wide.value[0.25]) / (wide.base_value[0.75] - wide.base_value[0.25])
    assert 0.25 <= kept.min() < 0.6


def zeros(f, o):
    return f.assign(value=0.0), o.assign(observation=0)


def zero_width(f, o):
    return f.assign(value=f.groupby(KEYS).value.transform("median")), o


def dump(f, o):
    return f, o.assign(
        observation=o.observation.mask((o.location == "06") & (o.target_end_date == FIRST + 9 * WEEK), 1e8)
    )


def negative(f, o):
    return f, o.assign(observation=o.observation.mask(o.target_end_date == FIRST + 9 * WEEK, -5000))


def single(f, o):
    return f[f.location == "06"], o[o.location == "06"]


def late(f, o):
    return f[(f.location != "06") | (f.reference_date > FIRST + 20 * WEEK)], o


def gap(f, o):
    return f[~f.reference_date.between(FIRST + 8 * WEEK, FIRST + 33 * WEEK)], o


def ragged(f, o):
    return f[(f.reference_date < FIRST + 9 * WEEK) | (f.location == "01") | f.output_type_id.between(0.2, 0.8)], o


@pytest.mark.parametrize("trouble", [zeros, zero_width, dump, negative, single, late, gap, ragged])
def test_awkward_data_give_sane_intervals(trouble):
    forecasts, observations = trouble(*frames(40))
    rows = recalibrate(forecasts, observations)
    assert len(rows) == len(forecasts)
    assert_sane(rows)
    assert (rows.value <= 2.5 * rows.base_value + 8).all()
    assert (rows.value >= rows.base_value / 4).all()


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=8)
@given(st.sampled_from(list(METHODS)), st.integers(0, 99), st.sampled_from([0.0, 1e-4, 0.9]))
def test_proportions_stay_ordered_and_in_range_whatever_is_observed(method, seed, size):
    forecasts, observations = (frame.assign(target="wk inc test prop visits") for frame in frames(14, horizons=(0,)))
    forecasts["value"] *= size / forecasts.value.max()
    observations["observation"] = np.random.default_rng(seed).choice([0, 1, 0.5, np.nan], len(observations))
    assert_sane(recalibrate(forecasts, observations, method=method), ceiling=1)


def test_nothing_depends_on_names_and_only_the_history_model_on_the_day_of_the_year():
    forecasts, observations = frames(20, bias=0.2)

    def moved(frame, days):
        dates = {name: frame[name] + pd.Timedelta(days=days) for name in frame.select_dtypes("datetime")}
        return frame.assign(**dates, location="X" + frame.location, target="ILI incidence")

    for days, chosen in ((0, {}), (130, {"pid": {"history": False}})):
        other = recalibrate(moved(forecasts, days), moved(observations, days), settings=chosen)
        assert other.value.equals(recalibrate(forecasts, observations, settings=chosen).value)


def test_without_d_the_first_round_is_the_base_and_the_parts_add_up(finished):
    parts = query("from correction_parts", finished / "db.duckdb")
    first, ours = parts[(parts.reference_date == FIRST) & (parts.method != "pid")], parts[parts.method == "pid"]
    assert first.value.equals(first.base_value)
    assert (ours[["p", "i", "d"]].abs().mean() > 1).all()
    assert ours.adjustment.abs().mean() < 0.2 * ours.d.abs().mean()
    assert (parts[parts.method == "p"][["i", "d"]] == 0).all(axis=None)


def test_a_hopeless_forecaster_saturates_and_is_flagged(recal, tmp_path):
    recal("run", "--hub", write_hubverse(tmp_path / "hub", *frames(40, horizons=(0,), bias=-5)), "--method", "pi")
    assert query("select bool_or(saturated) as s, bool_and(isfinite(value)) as f from recalibrated_quantiles").all(
        axis=None
    )
    recal("report")
    assert "Saturation" in next(tmp_path.glob("reports/*/*/index.html")).read_text()


def test_paper_can_be_limited_and_taken_literally():
    data, limits = frames(25), {"locations": ["06"], "horizons": [1], "intervals": [0.8]}
    usual = recalibrate(*data, method="paper", settings={"paper": limits})
    literal = recalibrate(*data, method="paper", settings={"paper": limits | {"standardise": False}})
    assert (set(usual.location), set(usual.horizon), set(usual.output_type_id)) == ({"06"}, {1}, {0.1, 0.5, 0.9})
    assert not np.allclose(usual.value, literal.value)


def test_no_round_before_the_priors_date_uses_it():
    since = pd.Timestamp(prior.shipped().since)
    back = (FIRST - since) + 4 * WEEK
    early = [rows.assign(**{name: rows[name] - back for name in rows.select_dtypes("datetime")}) for rows in frames(8)]
    used, unused = (recalibrate(*early, settings={"pid": {"prior": on}}) for on in (True, False))
    same = (used.value == unused.value).groupby(used.reference_date).all()
    assert same.tolist() == (same.index < since).tolist()
    assert same.sum() == 4
    assert {name for _, name in prior.shipped().table} <= {*features.described(), "disagreement", "intercept"}


@pytest.mark.parametrize("with_prior", [True, False])
def test_one_sharp_wave_with_little_history_does_no_harm(with_prior):
    """SIMULATED: a base that trails a wave which every location shares."""
    hub = simulated.simulate(rounds=18, levels=LEVELS, seed=3)
    forecasts, observations = (rows[rows.target == "wk inc simulated case"] for rows in hub[:2])
    assert judged(forecasts, observations, settings={"pid": {"prior": with_prior}})[0] < 1.03


def test_a_signal_that_appears_midway_does_no_harm():
    forecasts, observations = frames(40, MANY, horizons=(1,))
    noise = np.random.default_rng(0).lognormal(5, 1, len(observations))
    other = observations.assign(target="wk inc test case", observation=noise.round())
    both = pd.concat([observations, other[other.as_of > FIRST + 25 * WEEK]])
    assert judged(forecasts, both, skip=25)[0] == pytest.approx(judged(forecasts, observations, skip=25)[0], abs=0.005)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("flaw", "smaller"), [({"confidence": 6}, 1), ({"confidence": 4, "bias": 1.2}, 150), ({"bias": -1.2}, 50)]
)
def test_the_density_stays_smooth_however_far_the_tails_must_move(flaw, smaller):
    forecasts, observations = frames(40, MANY[:8], horizons=(1,), levels=HUB_LEVELS, **flaw)
    swings = np.exp(0.7 * np.sin(observations.target_end_date.dt.day_of_year**2))
    observations["observation"] = (observations.observation * swings / smaller).round()
    rows = recalibrate(
        forecasts.assign(value=forecasts.value / smaller), observations, settings={"pid": {"history": False}}
    )
    values, base = (rows[name].to_numpy().reshape(-1, len(HUB_LEVELS)) for name in ("value", "base_value"))
    slopes = np.diff(np.cbrt(values[base[:, 11] > np.median(base[:, 11])])) / np.diff(normal_quantile(HUB_LEVELS))
    assert (np.abs(np.diff(np.log(slopes + 1e-9))).max(axis=1) > np.log(3)).mean() < 0.02
