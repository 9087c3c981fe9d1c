"""A release may change a recipe or add a feature, and the weekly run goes on."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest

from recal import methods, sql
from recal import settings as settings_module
from recal.methods.pid.scale import root, unroot
from recal.settings import PidSettings, Settings
from recal.store import features
from support import assert_same, frames, issued, query, write_hubverse

EARLY = ["--through", "2025-02-22"]


@pytest.fixture
def new_default(monkeypatch):
    @dataclass(frozen=True)
    class NextRelease(PidSettings):
        rate: float = 0.2

    return lambda: monkeypatch.setattr(settings_module, "load", lambda file: Settings(pid=NextRelease()))


@pytest.mark.slow
def test_a_new_default_is_announced_once_and_old_rounds_stay(recal, hub, new_default):
    recal("run", "--hub", hub, *EARLY)
    before = issued()
    new_default()
    assert "new recipe" in recal("run", "--hub", hub, "--through", "2025-03-08")
    assert "new recipe" not in recal("run", "--hub", hub)
    assert_same(issued(where="reference_date <= '2025-02-22'"), before)
    rates = query("select settings ->> 'rate' as rate from rounds order by reference_date").rate
    assert rates.tolist() == [str(PidSettings.rate)] * 8 + ["0.2"] * 4
    page = Path(recal("report").removeprefix("Report: ").strip()).read_text()
    assert "changed with the round of 1 Mar 2025" in page
    assert "--recompute" not in page  # that is for the operator


@pytest.mark.slow
def test_a_new_recipe_learns_from_the_whole_past(recal, hub, monkeypatch):
    recal("run", "--hub", hub, "--db", "once.duckdb")
    recal("run", "--hub", hub, *EARLY)
    old = methods.METHODS["pid"]
    monkeypatch.setitem(methods.METHODS, "pid", replace(old, recipe=old.recipe + 1))
    assert "new recipe" in recal("run", "--hub", hub)
    assert query("from rounds order by reference_date").recipe.tolist() == [old.recipe] * 8 + [old.recipe + 1] * 4
    assert_same(issued(), issued("once.duckdb"))


@pytest.mark.slow
def test_a_users_setting_outlasts_a_new_default_and_cannot_be_dropped(recal, hub, new_default):
    recal("run", "--hub", hub, *EARLY, "--set", "pid.rate=0.5")
    new_default()
    assert "pid.rate was 0.5 and is now 0.2" in recal("run", "--hub", hub, fails=True)
    assert "new recipe" not in recal("run", "--hub", hub, "--set", "pid.rate=0.5")


@pytest.mark.slow
def test_a_feature_is_added_in_one_place_and_filled_in_for_the_past(recal, monkeypatch, request):
    hub = write_hubverse(Path("hub"), *frames(12))
    recal("run", "--hub", hub, *EARLY)
    before = query("from features order by all")
    folder = shutil.copytree(sql.FOLDER, Path("next-release").absolute())
    text = (folder / "features/features.sql").read_text()
    added = ",\n    -- Twice the spread, for a test.\n    2 * spread as doubled\nfrom now\n"
    (folder / "features/features.sql").write_text(text.replace("\nfrom now\n", added))
    monkeypatch.setattr(sql, "FOLDER", folder)
    sql.text.cache_clear()
    request.addfinalizer(sql.text.cache_clear)
    recal("run", "--hub", hub)
    after = query("from features order by all")
    assert after.doubled.equals(2 * after.spread.rename("doubled"))
    assert_same(after.query("reference_date <= '2025-02-22'")[list(before)].reset_index(drop=True), before)
    assert "Twice the spread, for a test." in set(query("from duckdb_columns() where table_name = 'features'").comment)


def test_every_column_of_the_features_query_is_described(finished):
    columns = list(query("from features limit 0", finished / "db.duckdb"))
    assert columns[columns.index("spread") + 1 :] == list(features.described())


def test_the_root_scale_is_the_same_in_sql_and_python():
    sizes = np.array([0, 0.3, 1, 24, 5e3, 7e8])
    with sql.connect() as connection:
        in_sql = sql.column(sql.run(connection, "features/root"), "select root(unnest(?))", sizes.tolist())
    np.testing.assert_allclose(root(sizes / 100, 100), in_sql, rtol=1e-14)
    np.testing.assert_allclose(unroot(np.array(in_sql), 100), sizes / 100, atol=1e-12)
