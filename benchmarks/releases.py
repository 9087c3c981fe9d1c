"""What a backfill, a week and counts cost, side by side with release 0.2.0. `benchmarks.speed` runs these."""

import shutil
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks import common
from recal.hubs import simulated

EARLIER_RELEASE = "ef67e74"
WEEK_BEFORE, WEEK = "2026-01-03", "2026-01-10"
COUNTIES = 254  # as many as Texas has


def earlier_release(scratch: Path) -> list[str]:
    """Unpack the release from git, and return the command that runs it."""
    archive, folder = scratch / "earlier.tar", scratch / "earlier"
    command = ["git", "archive", "-o", str(archive), EARLIER_RELEASE, "recal", "flows", "sql"]
    subprocess.run(command, cwd=Path(__file__).parent.parent, check=True)
    with tarfile.open(archive) as packed:
        packed.extractall(folder, filter="data")
    for name in ("flows", "sql"):  # as they are installed
        (folder / name).rename(folder / "recal" / name)
    # A file, and not `-c`, so that worker processes start from the same release.
    start = folder / "start.py"
    start.write_text(
        "import sys\n"
        "sys.meta_path[:] = [finder for finder in sys.meta_path if 'editable' not in repr(finder).lower()]\n"
        "import recal.flows.cli\n"
        "assert recal.__version__ == '0.2.0'\n"
        "if __name__ == '__main__':\n"
        "    sys.exit(recal.flows.cli.main())\n"
    )
    return [sys.executable, str(start)]


def backfill_and_counts(data: Path, scratch: Path) -> Iterator[common.Row]:
    earlier, flags = earlier_release(scratch), ["--hub", data / "whole-hubs/flu"]
    before, now = [], []
    for n in range(common.REPEATS):
        before.append(common.run(scratch / f"before{n}.duckdb", *flags, command=earlier))
        now.append(common.run(scratch / f"now{n}.duckdb", *flags))
    backfill = common.typical(now)
    yield "FluSight's backfill, against release 0.2.0", _against(backfill, common.typical(before), "s")
    yield "Its peak memory", f"{max(cost.megabytes for cost in now):,.0f} MB"
    size, earlier_size = (_megabytes(scratch / f"{name}0.duckdb") for name in ("now", "before"))
    yield "Its database, against release 0.2.0", _against(size, earlier_size, "MB")

    costs = []
    for count in (COUNTIES, 10 * COUNTIES):
        simulated.counts(count, weeks=260).to_csv(scratch / f"counts{count}.csv", index=False)
        costs.append(common.run(scratch / f"{count}.duckdb", "--counts", scratch / f"counts{count}.csv"))
    few, many = costs
    work = f"A first run on counts (simulated: {COUNTIES} places, five years), against FluSight's backfill"
    yield work, f"{_against(few.seconds, backfill, 's')}, in {few.megabytes:,.0f} MB"
    yield "Ten times the places", f"{_against(many.seconds, few.seconds, 's')}, in {many.megabytes:,.0f} MB"


def week(data: Path, scratch: Path) -> Iterator[common.Row]:
    hubs = ["--hub", data / "whole-hubs/covid", "--hub", data / "whole-hubs/flu"]
    commands = {"before": earlier_release(scratch), "now": common.RECAL}
    folder = scratch / "working"

    def run(name: str, through: str) -> float:
        db, reports = folder / "recal.duckdb", folder / "reports"
        return common.run(db, *hubs, "--through", through, command=commands[name], reports=reports).seconds

    for name in commands:
        run(name, WEEK_BEFORE)
        folder.rename(scratch / name)
    costs: dict[str, list[tuple[float, float, float]]] = {name: [] for name in commands}
    for name in list(commands) * common.REPEATS:
        shutil.copytree(scratch / name, folder)
        seconds = run(name, WEEK)
        added = _megabytes(folder) - _megabytes(scratch / name)
        costs[name].append((seconds, added, run(name, WEEK)))
        shutil.rmtree(folder)
    (seconds, added, idle), (earlier_seconds, earlier_added, _) = (np.median(costs[n], 0) for n in ("now", "before"))
    yield "A week of COVID and flu with reports, against release 0.2.0", _against(seconds, earlier_seconds, "s")
    yield "The disk that it adds", _against(added, earlier_added, "MB")
    yield "A run with nothing new, against that release's week", _against(idle, earlier_seconds, "s")


def _megabytes(path: Path) -> float:
    return sum(each.stat().st_size for each in (path, *path.rglob("*")) if each.is_file()) / 1e6


def _against(ours: float, theirs: float, unit: str) -> str:
    return f"{ours:.1f} {unit} against {theirs:.1f} {unit}: {ours / theirs:.2f}×"
