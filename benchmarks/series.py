"""Rerun the paper's single-series experiments, print our figures beside its own, and write them to docs/results.md."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import common
from recal import series_intervals
from recal.control import ACI, Controller, Integrator, Tan, ThetaScorecaster, WindowRate, track
from recal.workers import Workers

FORECASTERS = ("ar", "prophet", "theta", "transformer")
ALPHA, WINDOW, FIRST_SCORED = 0.1, 100, 101
INF = float("inf")
Figures = tuple[float, int, float]  # coverage, longest run of misses, mean width

# Each experiment's series, label and arguments, and the paper's figures for each forecaster.
EXPERIMENTS: list[tuple[str, str, dict[str, Any], list[Figures | None]]] = [
    ("amzn", "P, rate 0.1", {"learning_rate": 0.1},
        [(0.894, 3, 17.6), (0.888, 6, 51.7), (0.894, 5, 17.8), (0.887, 9, 70.4)]),
    ("amzn", "P, rate 0.5", {"learning_rate": 0.5},
        [(0.898, 2, 28.4), (0.897, 3, 42.6), (0.896, 2, 27.8), (0.897, 3, 54.2)]),
    ("amzn", "ACI, rate 0.005", {"method": "aci"},
        [(0.894, 6, INF), (0.904, 13, INF), (0.895, 5, INF), (0.906, 21, INF)]),
    ("amzn", "ACI, rate 0.1", {"method": "aci", "learning_rate": 0.1},
        [(0.9, 2, INF), (0.901, 8, INF), (0.9, 2, INF), (0.902, 7, INF)]),
    ("amzn", "clipped ACI, rate 0.005", {"method": "aci_clipped"},
        [(0.894, 6, 19.5), (0.896, 13, 69.5), (0.895, 5, 17.9), (0.89, 21, 115)]),
    ("amzn", "clipped ACI, rate 0.1", {"method": "aci_clipped", "learning_rate": 0.1},
        [(0.898, 2, 44.9), (0.884, 8, 52.6), (0.898, 2, 43.3), (0.884, 7, 60.5)]),
    ("googl", "P, rate 0.01", {"learning_rate": 0.01},
        [(0.895, 6, 19.2), (0.882, 31, 95.6), (0.891, 58, 42.9), (0.817, 106, 281)]),
    ("googl", "PI, rate 0.01", {"method": "pi", "learning_rate": 0.01},
        [(0.896, 3, 24.7), (0.888, 13, 68.2), (0.896, 6, 33.5), (0.897, 10, 108)]),
    ("delhi", "ACI, rate 0.005", {"method": "aci"}, [None] * 4),
    ("delhi", "P, rate 0.1", {}, [None] * 4),
    ("delhi", "PI, rate 0.1", {"method": "pi"}, [None] * 4),
    ("elec2", "ACI, rate 0.1", {"method": "aci", "learning_rate": 0.1},
        [(0.899, 3, INF), None, None, (0.899, 3, INF)]),
    ("elec2", "PI, rate 0.1", {"method": "pi"}, [None] * 4),
    ("elec2", "PID, Theta, period 48", {"method": "pid", "scorecaster": ThetaScorecaster(period=48)},
        [(0.9, 2, 0.177), None, None, (0.901, 2, 0.174)]),
]  # fmt: skip
NAMES = {"amzn": "Amazon", "googl": "Google", "delhi": "Delhi", "elec2": "Electricity†"}


def measure(path: Path, forecaster: str, arguments: dict[str, Any]) -> tuple[float, int, float, float]:
    """Return `Figures`, and the share of sets that are infinite."""
    rows = pd.read_csv(path)
    sets = series_intervals(rows["observed"], rows[forecaster], alpha=ALPHA, window=WINDOW, **arguments)
    sets = sets.assign(observed=rows["observed"])[FIRST_SCORED:].dropna()
    covered = sets["observed"].between(sets["lower"], sets["upper"])
    width = (sets["upper"] - sets["lower"]).fillna(0).clip(lower=0)
    return covered.mean(), _longest_run(covered), width.mean(), np.isinf(width).mean()


def main() -> None:
    folder = common.options(__doc__).data / "paper-series"
    calls = [(folder / f"{name}.csv", each, arguments) for name, _, arguments, _ in EXPERIMENTS for each in FORECASTERS]
    with Workers() as workers:
        workers.start()
        ours = workers.map(measure, *zip(*calls, strict=True))
        rows = []
        for name, label, _, theirs in EXPERIMENTS:
            rows.append([NAMES[name], label, "recal", *(_cell(*next(ours)) for _ in FORECASTERS)])
            if any(theirs):
                rows.append(["", "", "the paper", *(_cell(*figures) if figures else "" for figures in theirs)])
    headings = ["Series", "Method", "Source", "AR", "Prophet", "Theta", "Transformer†"]
    common.publish("results.md", "series", common.table(headings, rows))
    headings = ["Simulated scores", "Method", "Coverage", "Longest miss run", "Mean pinball loss"]
    common.publish("results.md", "synthetic", common.table(headings, _synthetic()))


def _synthetic() -> Iterator[list[object]]:
    steps = np.arange(2000)
    noise = np.random.default_rng(0).normal(size=(3, len(steps)))
    mix = np.select([steps < 500, steps < 900, steps < 1400], [0, 10, 10 - (steps - 900) / 40], 4 + (steps - 1400) / 60)
    kinds = {"Independent": noise[0], "Increasing": noise[1] + steps / 50, "Change points and trends": noise[2] + mix}
    for kind, scores in kinds.items():
        for method in ("ACI", "P", "PI", "PID, Theta"):
            integrator = Integrator(Tan.heuristic(bound=10, steps=len(steps))) if "PI" in method else None
            controller = Controller(alpha=ALPHA, rate=WindowRate(0.1, window=WINDOW), integrator=integrator)
            q = track(
                ACI(alpha=ALPHA, rate=0.005, window=WINDOW) if method == "ACI" else controller,
                scores,
                scorecaster=ThetaScorecaster(window=200) if "Theta" in method else None,
            )
            error = (scores - q)[FIRST_SCORED:]
            loss = np.mean(error * (1 - ALPHA - (error < 0)))
            label = kind if method == "ACI" else ""
            yield [
                label,
                method,
                f"{np.mean(error <= 0):.3f}",
                _longest_run(error <= 0),
                f"{loss:.3f}".replace("inf", "∞"),
            ]


def _longest_run(covered: Any) -> int:
    return max((len(list(run)) for held, run in groupby(covered) if not held), default=0)


def _cell(coverage: float, run: int, width: float, infinite: float = 0.0) -> str:
    share = f" ({infinite:.1%})" if infinite else ""
    return f"{coverage:.3f}, {run}, {'∞' if width == INF else f'{width:.3g}'}{share}"


if __name__ == "__main__":
    main()
