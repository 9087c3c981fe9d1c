"""How often a series' movement alone shows what its values are, and what a million cases cost to read."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import common
from recal.control.arrays import Floats
from recal.reading.contents import movement

_CUTS = 40  # of each series, for each length
_LEAST_CASES = 50
_MILLION = 1_000_000
_KINDS: dict[str, Callable[[Floats], Floats]] = {
    movement.NEW: lambda new: new[6:],
    movement.RUNNING: lambda new: new[6:].cumsum(),
    movement.SEVEN_DAYS: lambda new: np.convolve(new, np.ones(7), "valid"),
}


def weekly_series(data: Path) -> Iterator[Floats]:
    for file in sorted((data / "histories").glob("*.parquet")):
        for _, rows in pd.read_parquet(file).groupby("target"):
            yield rows.pivot_table("observation", "location", "target_end_date").to_numpy()


def daily_series(data: Path) -> Iterator[Floats]:
    for file in sorted((data / "legacy-originals/data-truth").glob("*Incident*")):
        places = pd.read_csv(file, dtype={"location": str}).pivot_table("value", "location", "date").to_numpy()
        yield from [places[places.sum(axis=1) > 200, -110:]] * 5  # it has many places, and so is cut more often
    tallies = pd.read_parquet(data / "delays/mexico-city-tallies.parquet")
    for name in ("event_date", "report_date"):
        yield tallies.groupby(pd.to_datetime(tallies[name]))["count"].sum().asfreq("D", fill_value=0).to_numpy()[None]


def cuts(series: list[Floats], length: int) -> Iterator[Floats]:
    """Yield stretches of one place, each with six dates before it."""
    random = np.random.default_rng(length)
    for places in (each for each in series if each.shape[1] > length + 6):
        for _ in range(_CUTS):
            start = random.integers(places.shape[1] - length - 6)
            cut = places[random.integers(len(places)), start : start + length + 6].astype(float)
            if cut.sum() >= _LEAST_CASES:  # and so has no gap
                yield cut


def movement_rows(series: list[Floats], lengths: tuple[int, ...], *, daily: bool) -> Iterator[list[object]]:
    for kind in list(_KINDS)[: 3 if daily else 2]:
        for length in lengths:
            verdicts: Counter[str] = Counter()
            for cut in cuts(series, length):
                values = _KINDS[kind](cut)[None]
                found = movement.measure_of(values, "", daily=daily, unit="count", averages_rates=False)
                said = "asked" if found.or_else else "warned" if found.suspected else None
                verdicts[said or ("right" if found.measure == kind else "wrong")] += 1
            shares = (f"{verdicts[name] / verdicts.total():.1%}" for name in ("right", "asked", "warned", "wrong"))
            yield [f"`{kind}`", f"{length} {'days' if daily else 'weeks'}", verdicts.total(), *shares]


def million_cases(folder: Path) -> str:
    random = np.random.default_rng(0)
    last = pd.Timestamp("2025-03-01")
    onset = last - pd.to_timedelta(random.integers(0, 3 * 364, _MILLION), "D")
    numbers = np.arange(_MILLION).astype(str)
    cases = {
        "case_id": numbers,
        "name": np.char.add("Simulated person ", numbers),
        "address": np.char.add(numbers, " Simulated Street"),
        "birth_date": onset - pd.to_timedelta(random.integers(0, 30_000, _MILLION), "D"),
        "sex": random.choice(["F", "M"], _MILLION),
        "county": np.char.add("County ", random.integers(0, 50, _MILLION).astype(str)),
        "disease": random.choice(["simulated fever", "simulated cough"], _MILLION),
        "onset_date": onset,
        "report_date": np.minimum(onset + pd.to_timedelta(random.geometric(0.1, _MILLION), "D"), last.to_numpy()),
    }
    pd.DataFrame(cases).to_csv(file := folder / "cases.csv", index=False)
    cost = common.run(folder / "db.duckdb", "--counts", file, "--workers", 1, "--set", f"since={last.date()}")
    return (
        f"A million simulated cases ({file.stat().st_size / 1e6:.0f} MB, with {len(cases)} columns, 50 places, two "
        f"diseases and three years) were read, and their newest round forecast, in {cost.megabytes / 1e3:.1f} GB."
    )


def main() -> None:
    data = common.options(__doc__).data
    rows = [
        *movement_rows(list(weekly_series(data)), (8, 16, 26, 52, 104), daily=False),
        *movement_rows(list(daily_series(data)), (42, 90, 365), daily=True),
    ]
    common.publish(
        "results.md", "movement", common.table(["Values", "Length", "Cuts", "Right", "Asked", "Warned", "Wrong"], rows)
    )
    with tempfile.TemporaryDirectory() as folder:
        common.publish("results.md", "cases", million_cases(Path(folder)))


if __name__ == "__main__":
    main()
