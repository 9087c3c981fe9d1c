"""Taking back one hub's run leaves the other hubs in the database alone."""

from pathlib import Path

import pytest

from support import FIRST, WEEK, frames, query, write_hubverse

VIEWS = ("recalibrated_quantiles", "observation_vintages", "rounds", "locations", "hubs")


def everything():
    return [query(f"from {view} order by all").to_csv() for view in VIEWS]


def rounds():
    return query("select hub, count(*) from rounds group by hub order by hub").to_numpy().tolist()


@pytest.mark.parametrize("is_new", [True, False], ids=["a new hub", "a new round"])
def test_undo_leaves_another_hubs_rows_of_the_same_dates(recal, is_new):
    """A new hub's rows are deleted table by table, and a new round's date by date."""
    hub = write_hubverse(Path("hub"), *frames(2, locations=("01",)))

    def run(name, through):
        recal("run", "--hub", hub, "--name", name, "--method", "p", "--through", through.date())

    run("other", FIRST + WEEK)
    if not is_new:
        run("undone", FIRST)
    before = everything()
    run("undone", FIRST + WEEK)
    assert rounds() == [["other", 2], ["undone", 2]]
    recal("undo")
    assert rounds() == ([["other", 2]] if is_new else [["other", 2], ["undone", 1]])
    assert everything() == before
