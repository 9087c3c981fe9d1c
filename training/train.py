"""Train the history model's editions, and write them to recal/history/weights/."""

import argparse
import os
import time
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import numpy as np

from recal.history import editions
from recal.workers import Workers
from training import examples, outbreaks, sets

WEEKS = 84_000  # drawn for each edition, of which half are kept
STEPS = 12_000
WEEKS_PER_OUTBREAK = 50


def train(data: Sequence[sets.Set], edition: date, folder: Path, weeks: int = WEEKS, steps: int = STEPS) -> str:
    """Write one edition. Its date is its seed, so adding another changes none."""
    # One thread each: the editions run side by side, and sums then come out the same on any number of cores.
    os.environ.setdefault("XLA_FLAGS", "--xla_cpu_multi_thread_eigen=false")
    os.environ.setdefault("NPROC", "1")
    from training.fitting import fit

    began, random = time.perf_counter(), np.random.default_rng(edition.toordinal())
    tables = [table for one in data for table in sets.tables(one, before=edition)]
    drawn = examples.draw(tables, outbreaks.simulate(weeks // WEEKS_PER_OUTBREAK + 1, random), weeks, random)
    arrays = {editions.NAMES: np.array(drawn.names), **fit(drawn, steps, random)}
    np.savez_compressed(folder / f"{edition}.npz", allow_pickle=False, **arrays)
    return f"{edition}: {len(tables)} series, {len(drawn.x):,} examples, {time.perf_counter() - began:.0f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of real data that docs/development.md describes")
    parser.add_argument("--edition", type=date.fromisoformat, action="append", help="train only this; repeatable")
    chosen = parser.parse_args()
    if not (chosen.data / "histories").is_dir():
        parser.error(f"{chosen.data} does not hold the real data; see docs/development.md")
    data, dates = sets.read(chosen.data), chosen.edition or sets.edition_dates()
    editions.FOLDER.mkdir(exist_ok=True)
    with Workers() as workers:
        workers.start()
        for line in workers.map(train, [data] * len(dates), dates, [editions.FOLDER] * len(dates)):
            print(line, flush=True)


if __name__ == "__main__":
    main()
