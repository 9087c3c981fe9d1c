"""The history model's part of `pid`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from recal import recalibrate
from recal.history import editions
from recal.history.projection import held_back
from recal.methods.pid import history
from recal.methods.pid.history import blend
from recal.settings import PidSettings
from support import FIRST, WEEK, assert_same, frames, issued, query, save, write_hubverse

pytestmark = pytest.mark.usefixtures("up_to_issuing")

PLACES = tuple(f"L{n}" for n in range(8))


def test_the_share_by_hand():
    """It starts at 0.45 with twelve rounds' weight. One round ago counts 0.5^(1/20) of a round."""
    errors, fading = np.ones((1, 3, 5)), 0.5 ** (1 / 20)
    assert blend(errors[:0], errors[:0], PidSettings()) == pytest.approx((0.45, 1))
    # Twice as far as the outcome, the model's loss is the base's, and half of the way would have been right.
    assert blend(errors, 2 * errors, PidSettings()) == pytest.approx(((0.5 * fading + 5.4) / (fading + 12), 1))
    # On the wrong side, its loss is twice the base's.
    relative = 2 ** (fading / (fading + 1))
    start = 0.45 / (0.45 + 0.55 * relative**8)
    assert blend(errors, -errors, PidSettings()) == pytest.approx((12 * start / (fading + 12), (1.1 / relative) ** 8))
    # A perfect round only triples the odds of the start.
    start = 1.35 / (1.35 + 0.55)
    assert blend(errors, errors, PidSettings()).share == pytest.approx((fading + 12 * start) / (fading + 12))


def test_a_prior_that_has_lost_its_trust_moves_nothing(monkeypatch):
    data = frames(3, PLACES)
    trusted, without = (
        recalibrate(*data, settings={"pid": {"prior": prior, "penalty": 1e6}}) for prior in (True, False)
    )
    monkeypatch.setattr(history, "blend", lambda *given: blend(*given)._replace(prior_trust=0.0))
    assert_same(recalibrate(*data, settings={"pid": {"penalty": 1e6}}), without)
    assert not trusted.equals(without)


def test_recent_rounds_count_for_more():
    errors = np.ones((40, 3, 5))
    lately = np.where(np.arange(40) < 20, -1.0, 1.0)[:, None, None] * errors
    assert blend(errors, lately, PidSettings()).share > 0.8 > 0.2 > blend(errors, -lately, PidSettings()).share


def test_only_what_passes_both_the_base_and_the_record_is_held_back():
    found = held_back(np.array([[5.0, 15, 30], [5, 15, 30]]), np.array([[1.0, 2, 20]]), np.array([10, np.nan]))
    assert found.tolist() == [[5, 12, 24], [5, 15, 30]]


@pytest.mark.slow
def test_its_share_follows_its_record_and_its_part_is_shown(recal):
    """The good base knows each week's true mean. The poor one is far too high."""
    for name, bias in (("good", 0), ("poor", 0.8)):
        hub = write_hubverse(Path(name), *frames(30, PLACES, horizons=(1,), bias=bias), places=None)
        recal("run", "--hub", hub)
    shares = query("from history_shares order by reference_date").groupby("hub").share
    assert shares.first().tolist() == pytest.approx([0.45, 0.45])
    assert shares.last().good < 0.3 < 0.7 < shares.last().poor
    parts = query("from correction_parts where hub = 'poor' and level = 0.5")
    assert (parts.history / parts.base_value).mean() < -0.25
    assert parts.history.corr(parts.d) > 0.9
    page = Path(recal("report", "--hub", "poor").removeprefix("Report: ").strip())
    assert f"{shares.last().poor:.0%} of this forecast is recal&#39;s own" in page.read_text()
    assert "Past epidemics" in page.with_name("location-L0.html").read_text()


def test_it_applies_to_ones_own_model_and_can_be_turned_off(recal):
    for name, rows in zip(("mine.csv", "counts.csv"), frames(4), strict=True):
        save(rows, Path(name))
    own = ["--forecasts", "mine.csv", "--observations", "counts.csv"]
    recal("run", *own)
    recal("run", *own, "--name", "off", "--set", "pid.history=false")
    moved = query(
        "select hub, bool_and(history != 0) as always, bool_or(history != 0) as ever from correction_parts group by all"
    )
    assert sorted(moved.itertuples(index=False)) == [("off", False, False), ("own", True, True)]
    assert set(query("from history_shares").hub) == {"own"}


def test_a_later_edition_changes_no_earlier_round(recal, monkeypatch, tmp_path):
    hub, day = write_hubverse(Path("hub"), *frames(8)), FIRST + 4 * WEEK
    recal("run", "--hub", hub)
    weights = dict(np.load(editions.FOLDER / "2024-07-01.npz"))
    np.savez(tmp_path / "2024-07-01.npz", **weights)
    np.savez(tmp_path / f"{day.date()}.npz", **weights | {"last_bias": weights["last_bias"] + 1})
    monkeypatch.setattr(editions, "FOLDER", tmp_path)
    recal("run", "--hub", hub, "--db", "later.duckdb")
    assert_same(*(issued(db, f"reference_date <= '{day.date()}'") for db in ("data/recal.duckdb", "later.duckdb")))
    assert not issued().equals(issued("later.duckdb"))
    used = query("select distinct reference_date, edition from history_shares order by all", "later.duckdb").edition
    assert used.tolist() == [pd.Timestamp("2024-07-01")] * 5 + [day] * 3


def test_a_place_with_no_recent_report_is_left_to_the_base(recal):
    forecasts, observations = frames(10)
    recal(
        "run",
        "--hub",
        write_hubverse(Path("hub"), forecasts, observations.query("location != '06' or target_end_date < @FIRST")),
    )
    parts = query("from correction_parts where location = '06'")
    assert (parts.history != 0).tolist() == (parts.reference_date <= FIRST + 3 * WEEK).tolist()
