"""The hub's other models inform the correction, and none can harm it much."""

from pathlib import Path

import numpy as np
import pytest

from support import FIRST, MODEL, WEEK, assert_same, final, frames, issued, query, save, write_hubverse

pytestmark = pytest.mark.usefixtures("up_to_issuing")

PLACES = tuple(f"L{n}" for n in range(12))
MIDWAY = FIRST + 9 * WEEK


def data(rounds=20):
    """A base, and a member that foresees half of each of its errors."""
    forecasts, observations = frames(rounds, PLACES, horizons=(1,))
    outcome = forecasts.merge(final(observations), how="left").observation
    error = outcome / forecasts.groupby(["reference_date", "location"]).value.transform("median")
    return forecasts, observations, forecasts.assign(value=forecasts.value * error**0.5)


def hub_of(name, forecasts, observations, **members):
    hub = write_hubverse(Path(name), forecasts, observations, places=None)
    for member, rows in members.items():
        write_hubverse(hub, rows, observations[:0], model=f"Team-{member}", places=None)
    save(observations, hub / "target-data/time-series.csv")
    return ["--hub", hub, "--db", f"{name}.duckdb"]


def loss(name):
    return query("select sum(wis) / sum(base_wis) as ratio from forecast_scores", f"{name}.duckdb").ratio[0]


@pytest.mark.slow
def test_a_good_member_gains_weight_and_helps_and_its_share_is_shown(recal):
    forecasts, observations, good = data()
    poor = forecasts.assign(value=forecasts.value * 1.5).query("location != 'L0' and 0.1 <= output_type_id <= 0.9")
    flags = hub_of("hub", forecasts, observations, good=good, poor=poor)
    assert "Members: 2 other models" in recal("run", *flags)
    recal("run", *flags, "--no-members", "--db", "alone.duckdb")
    assert loss("hub") < 0.92 * loss("alone")
    last = query("from member_weights qualify reference_date = max(reference_date) over ()", "hub.duckdb").set_index(
        "member"
    )
    assert last.weight["Team-good"] > 0.7 > 0.01 > last.weight["Team-poor"]
    assert last.relative_loss["Team-good"] < 0.7 < 1.5 < last.relative_loss["Team-poor"]
    parts, alone = (query("from correction_parts", f"{name}.duckdb") for name in ("hub", "alone"))
    np.testing.assert_allclose(parts[["base_value", "p", "i", "d", "adjustment"]].sum(axis=1), parts.value)
    assert parts.members.corr(parts.d) > 0.4
    assert (alone.members == 0).all()


def test_the_first_shift_by_hand(recal):
    """A newcomer weighs 1.25^-8 beside the base's 1."""
    forecasts, observations, _ = data(1)
    z = 3 * np.cbrt(forecasts.value + 3)
    recal("run", *hub_of("hub", forecasts, observations, up=forecasts.assign(value=((z + 1) / 3) ** 3 - 3)))
    parts = query("from correction_parts where level = 0.5", "hub.duckdb")
    moved = 3 * (np.cbrt(parts.base_value + parts.members + 3) - np.cbrt(parts.base_value + 3))
    np.testing.assert_allclose(moved, 1.25**-8 / (1 + 1.25**-8), rtol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("trusted_for", "factor"), [(0, 1e6), (0, 1.6), (20, 1.6)])
def test_a_hostile_member_does_little_harm(recal, trusted_for, factor):
    forecasts, observations, good = data(30)
    turned = good.reference_date >= FIRST + trusted_for * WEEK
    flags = hub_of(
        "hub", forecasts, observations, bad=good.assign(value=good.value.mask(turned, forecasts.value * factor))
    )
    recal("run", *flags)
    recal("run", *flags, "--no-members", "--db", "alone.duckdb")
    assert loss("hub") < 1.02 * loss("alone") < 1.09
    assert query("select max(members / base_value) as most from correction_parts", "hub.duckdb").most[0] < 0.1


def test_a_members_later_files_change_no_earlier_round(recal):
    forecasts, observations, good = data()
    later = good.reference_date > MIDWAY
    recal("run", *hub_of("one", forecasts, observations, good=good))
    flags = hub_of("two", forecasts, observations, good=good.assign(value=good.value.mask(later, 3)), a=good[later])
    backdated = good[good.reference_date.between(MIDWAY, MIDWAY + WEEK)]  # sound values, but a week late
    save(backdated, Path(f"two/model-output/Team-a/{(MIDWAY + WEEK).date()}-Team-a.csv"))
    recal("run", *flags)
    assert_same(*(issued(f"{name}.duckdb", f"reference_date <= '{MIDWAY.date()}'") for name in ("one", "two")))
    assert not issued("one.duckdb").equals(issued("two.duckdb"))


def test_a_members_recent_record_counts_for_more_than_its_old_one(recal):
    """Each is good for one half of the rounds, and as poor in the other half."""
    forecasts, observations, good = data(24)
    poor, late = forecasts.value**2 / good.value, good.reference_date >= FIRST + 11 * WEEK
    halves = {"early": good.value.mask(late, poor), "late": good.value.where(late, poor)}
    flags = hub_of("hub", forecasts, observations, **{name: good.assign(value=each) for name, each in halves.items()})
    recal("run", *flags)
    last = query("from member_weights qualify reference_date = max(reference_date) over ()", "hub.duckdb")
    early, late = last.sort_values("member").itertuples()
    assert late.relative_loss < 0.85 * early.relative_loss
    # The outcomes of the rounds from 2 to 23 weeks ago are known.
    assert late.recent_rounds == pytest.approx((0.5 ** (np.arange(2, 24) / 12)).sum())


@pytest.mark.slow
def test_catching_up_equals_a_backfill(recal):
    forecasts, observations, good = data(14)
    flags = hub_of(
        "hub",
        forecasts,
        observations,
        good=good[good.reference_date > FIRST + 3 * WEEK],
        a=forecasts.query("location < 'L3'"),
    )
    for week in (1, 5, 6, 12):
        recal("run", *flags, "--through", (FIRST + week * WEEK).date())
    assert "Read 2 changed files of theirs" in recal("run", *flags)
    recal("run", *flags, "--db", "once.duckdb")
    for view in ("correction_parts", "member_weights"):
        assert_same(*(query(f"from {view} order by all", f"{name}.duckdb") for name in ("hub", "once")))


def test_a_bad_file_drops_only_that_member_and_is_counted(recal):
    forecasts, observations, good = data(4)
    recal("run", *hub_of("clean", forecasts, observations, good=good))
    flags = hub_of("hub", forecasts, observations, good=good, bad=good.assign(value="high"))
    files = sorted(Path("hub/model-output/Team-bad").iterdir())
    files[0].write_text("<!DOCTYPE html>")
    files[1].rename(files[1].with_suffix(".parquet"))
    files[2].write_text("")
    said = recal("run", *flags)
    assert "4 faulty files" in said
    assert "Team-bad" not in said
    assert_same(issued("hub.duckdb"), issued("clean.duckdb"))
    assert set(query("from left_out", "hub.duckdb").model) == {"Team-bad"}


def test_members_are_for_the_ensemble_unless_asked_for(recal):
    forecasts, observations, good = data(2)
    flags = hub_of("hub", forecasts, observations, good=good)
    assert "Members" not in recal("run", *flags, "--model", "Team-good")
    assert "Members" not in recal("run", *flags, "--model", "all", "--members")
    assert "Members: 1" in recal("run", *flags, "--model", "Team-good", "--members", "--recompute")
    assert set(query("from member_weights", "hub.duckdb").member) == {MODEL}


def test_members_may_leave_the_only_target_implied(recal):
    forecasts, observations, good = (rows.drop(columns="target") for rows in data(2))
    recal("run", *hub_of("hub", forecasts, observations, good=good), "--target", "beds")
    assert len(query("from member_weights", "hub.duckdb")) == 2
