"""What members cost. `benchmarks.speed` runs these."""

from collections.abc import Iterator
from pathlib import Path

import duckdb

from benchmarks import common
from recal.hubs import simulated


def members(data: Path, scratch: Path) -> Iterator[common.Row]:
    hub = data / "whole-hubs/flu"

    def bare(db: Path) -> None:
        with duckdb.connect(db) as connection:
            connection.execute("create table forecasts as from read_parquet(?)", [f"{hub}/model-output/*/*.parquet"])

    whole, alone, loads = [], [], []
    for n in range(common.REPEATS):
        whole.append(common.run(scratch / f"whole{n}.duckdb", "--hub", hub))
        alone.append(common.run(scratch / f"alone{n}.duckdb", "--hub", hub, "--no-members"))
        loads.append(common.Cost(common.timed(bare, scratch / f"bare{n}.duckdb"), 0))
    backfill, without, load = (common.typical(costs) for costs in (whole, alone, loads))
    yield (
        "FluSight's backfill with its 86 members, less the same without, against a bare DuckDB load of all the files",
        f"{backfill:.1f} s less {without:.1f} s, against {load:.1f} s: {(backfill - without) / load:.1f}×",
    )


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
