"""Training, on a SIMULATED set."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from recal.history import editions
from support import frames
from training import sets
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
