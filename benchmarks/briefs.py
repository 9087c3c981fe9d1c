"""Measure growth, the ranges in fast rises and the signals on every real series, and write them to docs/results.md."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import common, present, records
from recal import database
from recal.situation.trends import CLASSES

ILINET = {"ILINet, states": "histories/ilinet-states.parquet", "ILINet, regions": "histories/ilinet-regions.parquet"}
CLEAR = 1.5  # a fortnight that is this many times the other
LEAST = 100  # counts, in the four weeks together
LEAST_DOUBLED = 20  # counts, in the week that has doubled
ORDINARY = 1.5  # a year whose mean is under this many times that of the place's median year


def runs(data: Path, scratch: Path) -> Iterator[tuple[str | None, list[object]]]:
    """Yield each run's name and flags. A hub has no name, as each of its targets has one."""
    for reading in records.WHOLE:
        yield None, reading.flags(data)
    for name, (path, settings) in present.LATE.items():
        if path.startswith("delays/"):
            where = [f"--where={column}={value}" for column, value in settings.get("where", {}).items()]
            yield name, ["--counts", data / path, *where]
    for name, path in (present.COMPLETE | ILINET).items():
        yield name, ["--counts", _since_1990(data / path, scratch)]


def _since_1990(path: Path, scratch: Path) -> Path:
    """recal reads no earlier date, and Project Tycho has some."""
    rows = pd.read_parquet(path)
    rows[pd.to_datetime(rows["target_end_date"]).dt.year >= 1990].to_parquet(scratch / path.name, index=False)
    return scratch / path.name


def growth(rows: pd.DataFrame) -> list[str]:
    """A row without a chance counts as 50%, as in the independent scorer."""
    rows = rows[rows["before"] + rows["after"] >= LEAST]
    chance = rows["chance_growing"].fillna(0.5)
    rose, fell = rows["after"] >= CLEAR * rows["before"], rows["before"] >= CLEAR * rows["after"]
    clear = (rose | fell).sum()
    right = (chance[rose] > 0.75).sum() + (chance[fell] < 0.25).sum()
    opposite = (chance[rose] < 0.25).sum() + (chance[fell] > 0.75).sum()
    brier = ((chance - (rows["after"] > rows["before"])) ** 2).mean()
    return [f"{clear:,}", f"{right / clear:.0%}", f"{opposite / clear:.1%}", f"{brier:.3f}"]


def misses(rows: pd.DataFrame) -> list[str]:
    return [f"{len(rows):,}", *(f"{rows[side].mean():.1%}" if len(rows) else "" for side in ("is_above", "is_below"))]


def signals(rows: pd.DataFrame) -> list[str]:
    """Each is a share of the weeks that it could be asked of."""
    cells = []
    for kind in ("surprise", "season"):
        asked = rows[rows[f"has_{kind}"]]
        ordinary = asked[asked["year_ratio"] < ORDINARY]
        cells += [f"{each[kind].mean():.1%} of {len(each):,}" if len(each) else "" for each in (asked, ordinary)]
    return cells


def main() -> None:
    data = common.options(__doc__).data.resolve()
    found, doubled = dict[str, pd.DataFrame](), dict[str, pd.DataFrame]()
    query, doublings = (Path(__file__).with_name(f"{name}.sql").read_text() for name in ("latest_weeks", "doublings"))
    names = {target: name for reading in records.WHOLE for target, name in reading.targets.items()}
    with tempfile.TemporaryDirectory() as folder:
        for name, flags in runs(data, Path(folder)):
            common.run(db := Path(folder, "recal.duckdb"), *flags)
            with database.read(db) as connection:
                rows = connection.execute(query).df()
                if name:
                    doubled[name] = connection.execute(doublings, {"least": LEAST_DOUBLED}).df()
            db.unlink()
            found |= {name: rows} if name else {names[target]: own for target, own in rows.groupby("target")}
    found["All together"] = together = pd.concat(found.values())

    doubled["All together"] = pd.concat(doubled.values())
    lines = [[name, *misses(rows)] for name, rows in doubled.items()]
    headings = ["Series", "Forecasts after a doubling", "Above the 97.5% level", "Below the 2.5% level"]
    common.publish("results.md", "doublings", common.table(headings, lines))

    lines = [[name, *growth(rows)] for name, rows in found.items()]
    headings = ["Series", "Clear rises and falls", "Called right", "Called the opposite", "Brier score"]
    common.publish("results.md", "growth", common.table(headings, lines))

    judged = together[~together["too_small"]].dropna(subset=["before", "after", "direction"])
    lines = []
    for direction in CLASSES[::-1]:
        own = judged[judged["direction"] == direction]
        shares = own["chance_growing"].mean(), np.mean(own["after"] > own["before"])
        lines.append([direction.capitalize(), f"{len(own):,}", *(f"{share:.1%}" for share in shares)])
    headings = ["When it said", "Times", "Mean chance of growing", "Share that were"]
    common.publish("results.md", "growth-record", common.table(headings, lines))

    lines = [[name, *signals(rows)] for name, rows in found.items()]
    headings = [
        "Series",
        "Far above expected: all weeks",
        "Ordinary",
        "High for the time of year: all weeks",
        "Ordinary",
    ]
    common.publish("results.md", "signals", common.table(headings, lines))


if __name__ == "__main__":
    main()
