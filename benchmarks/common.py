"""What the measuring commands share: the real data, running recal, and writing tables into the docs."""

import argparse
import contextlib
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import psutil

DOCS = Path(__file__).parent.parent / "docs"
REPEATS = 3
Row = tuple[str, str]  # the work, and what was measured
RECAL = [sys.executable, "-P", "-m", "recal.flows"]


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the resident memory of the process and its workers, added up


def options(purpose: str | None, parts: Sequence[str] = ()) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=purpose)
    parser.add_argument("data", type=Path, help="the folder of real data that docs/development.md describes")
    parser.add_argument("--only", choices=parts, action="append", help="measure just this")
    chosen = parser.parse_args()
    if not (chosen.data / "whole-hubs").is_dir():
        parser.error(f"{chosen.data} does not hold the real data; see docs/development.md")
    return chosen


def legacy(data: Path) -> list[object]:
    return ["--hub", data / "legacy-hub", "--observations", data / "jhu-vintages.parquet"]


def run(db: Path, *flags: object, command: Sequence[str] = RECAL, reports: Path | None = None) -> Cost:
    """Run `recal run` as a process, with no Prefect, and with no report unless ``reports`` is given."""
    report = ["--reports", str(reports)] if reports else ["--no-report"]
    command = [*command, "run", "--no-prefect", *report, "--db", str(db), *map(str, flags)]
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        watched = psutil.Process(process.pid)
        while True:
            try:
                _, said = process.communicate(timeout=0.1)
                break
            except subprocess.TimeoutExpired:
                with contextlib.suppress(psutil.Error):
                    peak = max(peak, sum(each.memory_info().rss for each in (watched, *watched.children())))
    if process.returncode:
        raise SystemExit(said)
    return Cost(time.perf_counter() - start, peak / 1e6)


def typical(costs: Iterable[Cost]) -> float:
    return statistics.median(cost.seconds for cost in costs)


def timed(work: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def publish(page: str, name: str, text: str) -> None:
    """Print ``text``, and put it between the page's markers ``<!-- name -->`` and ``<!-- /name -->``."""
    print(f"\n{text}", flush=True)
    old = (DOCS / page).read_text(encoding="utf-8")
    new, found = re.subn(
        f"(?s)<!-- {name} -->.*<!-- /{name} -->", lambda _: f"<!-- {name} -->\n{text}\n<!-- /{name} -->", old
    )
    if found != 1:
        raise SystemExit(f"docs/{page} has no markers for {name}")
    (DOCS / page).write_text(new, encoding="utf-8")
