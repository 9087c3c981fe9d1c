"""Measure speed and memory, each as a ratio within one run, and write the tables of docs/performance.md."""

import os
import platform
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest import mock

import duckdb
import numpy as np
from sklearn.linear_model import QuantileRegressor

from benchmarks import common, releases, whole_hubs
from benchmarks.common import REPEATS, Row, timed
from recal import __version__, database
from recal.control.solver import objective, solve
from recal.flows.start import start
from recal.hubs import simulated
from recal.hubs.catalog import locate
from recal.hubs.pull import pull
from recal.ingest.snapshot import ingest
from recal.methods.pid import scorecaster
from recal.notes import Notes
from recal.settings import Settings

SAMPLE_EVERY = 67  # shares no factor with the five levels, so the sample has them all
COUNTY_LEVELS = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)


def backfill(data: Path, scratch: Path) -> Iterator[Row]:
    flags = [*common.legacy(data), "--target", "inc death"]
    whole = [common.run(scratch / f"whole{repeat}.duckdb", *flags) for repeat in range(REPEATS)]
    seconds = common.typical(whole)
    memory = max(cost.megabytes for cost in whole)

    count, times, errors = _cold_fits(data, scratch)
    cold = count * statistics.mean(times)
    measured = f"{seconds:.1f} s against {cold:,.0f} s ({len(times)} of {count:,} fits timed): {cold / seconds:.0f}×"
    yield ("Legacy deaths backfill, against its regressions fitted cold", measured)
    yield ("Its objectives, against those fits", f"within {max(errors):.0e}")
    yield ("Its peak memory", f"{memory:,.0f} MB")


def _cold_fits(data: Path, scratch: Path) -> tuple[int, list[float], list[float]]:
    """Run the backfill here, giving a sample of its real problems to `QuantileRegressor` too."""
    count, times, errors = 0, [], []

    def sampled(x: Any, y: Any, weight: Any, level: float, penalty: Any, guess: Any) -> Any:
        nonlocal count
        ours = solve(x, y, weight, level, penalty, guess)
        count += 1
        if count % SAMPLE_EVERY == 0:
            scale = penalty.min() / penalty  # it takes one alpha, so the others go into the columns
            theirs = QuantileRegressor(quantile=level, alpha=penalty.min() / len(y), fit_intercept=False)
            times.append(timed(lambda: theirs.fit(x * scale, y)))
            problem = (x, y, weight, level, penalty)
            errors.append(abs(objective(*problem, ours) / objective(*problem, theirs.coef_ * scale) - 1))
        return ours

    settings = Settings(
        hub=str(data / "legacy-hub"), observations=data / "jhu-vintages.parquet", targets=("inc death",)
    )
    with mock.patch.object(scorecaster, "solve", sampled):
        start(replace(settings, db=scratch / "cold.duckdb", report=False, prefect=False, workers=1))
    return count, times, errors


def reading(data: Path, scratch: Path) -> Iterator[Row]:
    hub = data / "covid-hub"

    def ours(db: Path) -> None:
        settings = Settings(hub=str(hub), db=db)
        with database.Draft(db) as draft:
            ingest(draft.connection, pull(locate(str(hub), scratch), settings, Notes()), settings, "bench", Notes())
            draft.publish()

    def bare(db: Path) -> None:
        with duckdb.connect(db) as connection:
            connection.execute("create table forecasts as from read_csv(?)", [f"{hub}/model-output/*/*.csv"])
            connection.execute(
                "create table series as from read_parquet(?)", [f"{hub}/target-data/time-series.parquet"]
            )

    pairs = [
        (timed(ours, scratch / f"ours{n}.duckdb"), timed(bare, scratch / f"bare{n}.duckdb")) for n in range(REPEATS)
    ]
    read, loaded = np.median(pairs, axis=0)
    measured = f"{read:.2f} s against {loaded:.2f} s: {read / loaded:.1f}×"
    yield ("Reading `covid-hub`, against a bare DuckDB load", measured)


def imports(data: Path, scratch: Path) -> Iterator[Row]:
    db = scratch / "imports.duckdb"
    common.run(db, "--hub", data / "covid-hub", "--method", "p", "--no-members")
    heavy = set()
    for command in (["--help"], ["sql", "from runs"], ["status"]):
        flags = [*command, "--db", str(db)] if command != ["--help"] else command
        traced = subprocess.run(
            [*common.RECAL, *flags], env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}, capture_output=True
        )
        heavy |= {name for name in ("prefect", "sklearn", "matplotlib") if f" {name}\n".encode() in traced.stderr}
    yield ("Heavy imports by `--help`, `sql` and `status`", ", ".join(sorted(heavy)) or "none")


def scaling(data: Path, scratch: Path) -> Iterator[Row]:
    costs = []
    for count in (320, 3200):
        simulated.write_hub(scratch / f"hub{count}", _county_hub(count))
        costs.append(common.run(scratch / f"{count}.duckdb", "--hub", scratch / f"hub{count}", "--counties"))
    small, large = costs
    times, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
    yield ("Ten times the locations (simulated: 320 to 3,200), time", f"{times:.1f}×")
    yield ("The same, peak memory", f"{memory:.1f}×")
    size = (scratch / "3200.duckdb").stat().st_size / 1e6
    measured = f"{large.seconds:.0f} s, {large.megabytes:,.0f} MB of memory, a {size:,.0f} MB database"
    yield ("That county backfill (one target, 104 rounds, 4 horizons, 7 levels)", measured)
    measured = f"{70 * large.seconds / 3600:.1f} hours on this machine, a {70 * size / 1000:.0f} GB database"
    yield ("70 such models (worked out: 70 times that)", measured)


def _county_hub(count: int) -> simulated.Simulation:
    hub = simulated.simulate(rounds=104, counties=count, levels=COUNTY_LEVELS)
    target, series = "wk inc simulated case", hub.observations
    final = series[(series["target"] == target) & (series["as_of"] == series["as_of"].max())].assign(as_of=None)
    return hub._replace(forecasts=hub.forecasts[hub.forecasts["target"] == target], observations=final)


def truth(data: Path, scratch: Path) -> Iterator[Row]:
    hub = scratch / "legacy"
    (hub / "data-truth").mkdir(parents=True)
    shutil.copytree(data / "legacy-originals/data-processed/UMass-MechBayes", hub / "data-processed/UMass-MechBayes")
    codes = simulated.simulate(rounds=1, counties=3200).locations["location"]
    path = hub / "data-truth/truth-Incident Deaths.csv"
    duckdb.connect().sql(
        """
        select
            date '2020-01-22' + cast(day as integer) as date, location,
            'Simulated county ' || location as location_name, hash(day, location) % 50 as value
        from range(1140) as days (day), (select unnest($codes) as location)
        """,
        params={"codes": [*codes, *sorted({code[:2] for code in codes})]},
    ).to_csv(str(path))
    for flags in ([], ["--counties"]):
        cost = common.run(scratch / f"truth{len(flags)}.duckdb", "--hub", hub, *flags)
        work = f"A daily truth file (simulated: 3,200 counties, 1,140 days, {path.stat().st_size / 1e6:.0f} MB)"
        yield ("The same, with `--counties`" if flags else work, f"{cost.megabytes:,.0f} MB")


TABLES = {  # by their markers in the page
    "releases": (releases.week, releases.backfill_and_counts),
    "speed": (whole_hubs.members, whole_hubs.more_members, backfill, reading, imports, scaling, truth),
}


def main() -> None:
    chosen = common.options(__doc__, list(TABLES))
    for name in chosen.only or TABLES:
        rows = list[Row]()
        for part in TABLES[name]:
            with tempfile.TemporaryDirectory() as scratch:
                for row in part(chosen.data.resolve(), Path(scratch)):
                    print(*row, sep=": ", flush=True)
                    rows.append(row)
        machine = f"{os.cpu_count()} {platform.machine()} cores with DuckDB {duckdb.__version__}"
        text = f"{common.table(['Work', 'Measured'], rows)}\n\nMeasured with recal {__version__} on {machine}."
        common.publish("performance.md", name, text)


if __name__ == "__main__":
    main()
