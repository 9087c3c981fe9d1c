"""In a user's own data, a total or a subtotal is never one more place."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from recal.reading.rows.locations import Locations
from support import DB, FIRST, WEEK, assert_same, counts, download, frames, queries, query, save

SHARES = {"North": (0.5, 0.8), "South": (0.7, 0.9), "East": (0.6, 0.95), "West": (0.8,)}
SUMS = {"Land": list(SHARES), "Coast": ["East", "West"]}
VIEWS = ("nowcasts", "features", "recalibrated_quantiles", "growth", "trends", "peaks", "signals", "nowcast_record")


@pytest.fixture(autouse=True)
def marked(monkeypatch):
    describe = Locations.describe
    monkeypatch.setattr(
        Locations,
        "describe",
        lambda self, code: describe(self, code)._replace(is_total=code == "Land", is_subtotal=code == "Coast"),
    )


def late_counts():
    """Return eight vintages of four places, each with its own size and delays. All jump in the newest week."""
    parts = []
    for at, (place, shares) in enumerate(SHARES.items()):
        rows = counts(places=[place], size=60 * 2**at, seed=at)
        rows.loc[rows.index[-1], "count"] *= 3
        parts += [download(rows, week, shares).assign(as_of=week + pd.Timedelta(days=2)) for week in rows.date[-8:]]
    return pd.concat(parts)


def with_sums(rows, value, sums=SUMS):
    keys = [name for name in rows if name not in ("location", value)]
    added = (
        rows[rows.location.isin(parts)].groupby(keys, as_index=False)[value].sum().assign(location=name)
        for name, parts in sums.items()
    )
    return pd.concat([rows, *added])


def assert_parts_agree(views, db, other):
    texts = [f"select * exclude (hub) from {view} order by all" for view in views]
    for view, ours, theirs in zip(views, queries(texts, db), queries(texts, other), strict=True):
        parts = ours[~ours.location.isin(SUMS)].reset_index(drop=True) if "location" in ours else ours
        assert len(parts), view
        pd.testing.assert_frame_equal(parts, theirs, rtol=1e-5, obj=view)  # paths have single precision


def test_sums_change_nothing_of_the_other_places_and_are_forecast_themselves(recal):
    save(late_counts(), Path("parts.csv"))
    save(with_sums(late_counts(), "count"), Path("whole.csv"))
    recal("run", "--counts", "parts.csv", "--db", "parts.duckdb")
    recal("run", "--counts", "whole.csv")
    assert_parts_agree(VIEWS, DB, "parts.duckdb")
    assert "Land" in query("from signals").location.array

    medians = query("from recalibrated_quantiles where level = 0.5 and reference_date < '2025-03-01'")
    medians = medians.pivot(index=["reference_date", "horizon"], columns="location", values="value")
    for name, parts in SUMS.items():
        assert np.abs(np.log(medians[name] / medians[parts].sum(axis=1))).mean() < 0.1

    for through in ("2025-02-20", "2025-03-10"):
        recal("run", "--counts", "whole.csv", "--db", "weekly.duckdb", "--through", through)
    for view in ("nowcasts", "recalibrated_quantiles", "growth"):
        assert_same(*(query(f"from {view} order by all", db) for db in (DB, "weekly.duckdb")))


@pytest.mark.usefixtures("up_to_issuing")
def test_sums_teach_the_correction_of_a_users_own_forecasts_nothing(recal):
    forecasts, observations = frames(rounds=14, locations=list(SHARES), horizons=[0], bias=-0.3)
    forecasts = pd.concat([forecasts.assign(model_id="own-ensemble"), forecasts.assign(model_id="own-high")])
    forecasts.loc[forecasts.model_id == "own-high", "value"] *= 1.3
    methods = ["--method", "pid", "--method", "paper", "--set", "paper.intervals=[0.5]", "--set", "paper.penalty=1"]
    for name, sums in (("parts", {}), ("whole", SUMS)):
        save(with_sums(forecasts, "value", sums), Path(name, "forecasts.csv"))
        save(with_sums(observations, "observation", sums), Path(name, "observations.csv"))
        files = ["--forecasts", f"{name}/forecasts.csv", "--observations", f"{name}/observations.csv"]
        recal("run", *files, "--model", "own-ensemble", *methods, "--db", f"{name}.duckdb")
    views = ("features", "correction_parts", "scorecaster_coefficients", "history_shares", "member_weights")
    assert_parts_agree(views, "whole.duckdb", "parts.duckdb")


@pytest.mark.usefixtures("up_to_issuing")
def test_a_total_that_was_reported_before_its_parts_does_not_look_ahead_to_them(recal):
    rows = with_sums(counts(places=list(SHARES)), "count", {"Land": list(SHARES)})
    rows.loc[rows.date.dt.day < 8, "count"] *= 2  # so that there is something to learn
    save(rows[(rows.location == "Land") | (rows.date > FIRST)], Path("whole.csv"))
    flags = ["--counts", "whole.csv", "--set", "incomplete=0", "--set", "since=2024-11-01"]
    recal("run", *flags)
    recal("run", *flags, "--through", (FIRST + WEEK / 2).date(), "--db", "early.duckdb")
    early = query("from correction_parts order by all", "early.duckdb")
    assert early.d.any()
    assert_same(query(f"from correction_parts where reference_date <= '{FIRST + WEEK / 2}' order by all"), early)
