"""What members and `--model all` cost. `benchmarks.speed` runs these."""

import shutil
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path

import duckdb

from benchmarks import common
from recal.hubs import simulated

FIRST_RELEASE = "c0750fa"


def members(data: Path, scratch: Path) -> Iterator[common.Row]:
    hub = data / "whole-hubs/flu"
    common.run(scratch / "almost.duckdb", "--hub", hub, "--through", "2026-05-23")

    def bare(db: Path) -> None:
        with duckdb.connect(db) as connection:
            connection.execute("create table forecasts as from read_parquet(?)", [f"{hub}/model-output/*/*.parquet"])

    whole, alone, one, loads = [], [], [], []
    for n in range(common.REPEATS):
        whole.append(common.run(scratch / f"whole{n}.duckdb", "--hub", hub))
        alone.append(common.run(scratch / f"alone{n}.duckdb", "--hub", hub, "--no-members"))
        shutil.copy(scratch / "almost.duckdb", scratch / "one.duckdb")
        one.append(common.run(scratch / "one.duckdb", "--hub", hub))
        loads.append(common.Cost(common.timed(bare, scratch / f"bare{n}.duckdb"), 0))
    backfill, without, added, load = (common.typical(costs) for costs in (whole, alone, one, loads))
    yield (
        "FluSight's backfill with its 86 members, less the same without, against a bare DuckDB load of all the files",
        f"{backfill:.1f} s less {without:.1f} s, against {load:.1f} s: {(backfill - without) / load:.1f}×",
    )
    yield "Its peak memory", f"{max(cost.megabytes for cost in whole):,.0f} MB"
    yield "Adding one round to it", f"{added:.1f} s: {added / backfill:.0%} of the backfill"


def more_members(data: Path, scratch: Path) -> Iterator[common.Row]:
    costs = []
    for count in (20, 200):
        simulated.write_hub(scratch / f"hub{count}", simulated.simulate(members=count))
        costs.append(common.run(scratch / f"{count}.duckdb", "--hub", scratch / f"hub{count}"))
    few, many = costs
    measured = (
        f"{few.seconds:.0f} s to {many.seconds:.0f} s: {many.seconds / few.seconds:.1f}×, in {many.megabytes:,.0f} MB"
    )
    yield "Ten times the members (simulated: 20 to 200)", measured


def all_models(data: Path, scratch: Path) -> Iterator[common.Row]:
    root = Path(__file__).parent.parent
    subprocess.run(
        ["git", "archive", "-o", scratch / "old.tar", FIRST_RELEASE, "recal", "flows", "sql"], cwd=root, check=True
    )
    with tarfile.open(scratch / "old.tar") as archive:
        archive.extractall(scratch / "old", filter="data")
    for name in ("flows", "sql"):  # as they are installed
        (scratch / "old" / name).rename(scratch / "old/recal" / name)
    start = (
        f"import sys; sys.path.insert(0, {str(scratch / 'old')!r}); import recal.flows.cli as cli; "
        "assert not hasattr(cli, '__path__'); sys.exit(cli.main())"
    )
    flags = ["--hub", data / "whole-hubs/covid", "--model", "all", "--method", "p"]
    old = common.run(scratch / "old.duckdb", *flags, command=[sys.executable, "-P", "-c", start])
    new = common.run(scratch / "new.duckdb", *flags)
    measured = f"{new.seconds:.0f} s against {old.seconds:.0f} s: {old.seconds / new.seconds:.1f}× as fast"
    yield "`--model all --method p` on the COVID hub's 22 models, against release 0.1.0", measured
