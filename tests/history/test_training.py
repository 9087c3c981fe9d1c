"""Training, on a SIMULATED set."""

import tomllib
from datetime import date

import numpy as np
import pandas as pd
import pytest

from recal.history import editions
from support import frames
from training import outbreaks, sets
from training.train import train

EDITION = date(2025, 7, 2)  # a vintage has this very date


def read(tmp_path, observations):
    observations.to_parquet(tmp_path / "set.parquet")
    (tmp_path / "sets.toml").write_text('[[sets]]\nfile = "set.parquet"')
    return sets.read(tmp_path, tmp_path / "sets.toml")


@pytest.mark.parametrize("dated", [True, False])
def test_a_table_holds_only_what_was_known_before_the_edition(tmp_path, dated):
    observations = frames(40)[1]
    given = (
        observations if dated else observations[observations.as_of == observations.as_of.max()].drop(columns="as_of")
    )
    [table] = sets.tables(read(tmp_path, given)[0], EDITION)
    last = pd.Timestamp(table.first + 7 * (table.values.shape[1] - 1))
    assert last == pd.Timestamp("2025-06-21" if dated else "2025-06-28")
    vintage = observations[observations.as_of == ("2025-06-25" if dated else observations.as_of.max())]
    assert table.values[:, -1].tolist() == vintage[vintage.target_end_date == last].observation.tolist()


@pytest.mark.slow
def test_training_is_seeded_and_later_reports_change_no_weight(tmp_path):
    observations = frames(40)[1]

    def weights(changed):
        data = read(tmp_path, observations.assign(observation=observations.observation.mask(changed, 7)))
        train(data, EDITION, tmp_path, weeks=60, steps=40)
        return dict(np.load(tmp_path / f"{EDITION}.npz"))["first"]

    plain = weights(observations.as_of.isna())
    assert np.array_equal(plain, weights(observations.as_of >= pd.Timestamp(EDITION)))
    assert not np.array_equal(plain, weights(observations.as_of == "2025-06-25"))


def test_the_listed_editions_are_the_shipped_ones():
    assert sets.edition_dates() == [day.item() for day in editions.dates()]


def test_nothing_that_is_kept_for_scoring_is_trained_on():
    entries = tomllib.loads(sets.LIST.read_text())["sets"]
    folders = {entry[key].split("/")[0] for entry in entries for key in entry.keys() & {"file", "hub", "observations"}}
    assert folders == {"histories", "whole-hubs", "other-hubs", "jhu-vintages.parquet"}


def test_the_simulated_diseases_have_long_rises_and_rare_cases():
    tables = outbreaks.simulate(40, np.random.default_rng(0))
    values = np.concatenate([table.values for table in tables])
    assert np.nanmin(values) == 0
    assert np.array_equal(values, values.round(), equal_nan=True)
    earlier, middle, later = values[:, :-6], values[:, 3:-3], values[:, 6:]
    has_doubled = (earlier >= 20) & (middle >= 2 * earlier)
    assert 0.1 < (later >= 2 * middle)[has_doubled].mean() < 0.7
    assert 0.03 < (np.nanmean(values, axis=1) < 0.2).mean() < 0.4
