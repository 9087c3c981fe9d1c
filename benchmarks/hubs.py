"""Backtest every method on the five real data sets, and write the hub tables of docs/results.md."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks import common
from recal.evaluation import comparison
from recal.evaluation.record import Record, longest_runs
from recal.methods import METHODS
from recal.store import database
from recal.store.selection import select

SETS = {  # each with its aims: relative WIS, relative log WIS and coverage gap, at most
    "inc death": ("Legacy deaths", 0.95, 0.98, 0.020),
    "inc case": ("Legacy cases", 0.96, 0.95, 0.022),
    "wk inc covid hosp": ("COVID admissions", 1.00, 0.99, 0.020),
    "wk inc covid prop ed visits": ("COVID emergency visits", 1.00, 0.99, 0.050),
    "wk inc flu hosp": ("Flu admissions", 0.96, 0.97, 0.020),
}
STATES = {"06": "California", "36": "New York", "48": "Texas"}
IN_THE_PAPER = {  # coverage, longest run of misses, mean width and median width: its base, then its PID
    "06": ((0.82, 6, 625, 512), (0.86, 2, 858, 688)),
    "36": ((0.78, 8, 310, 249), (0.85, 3, 472, 440)),
    "48": ((0.75, 7, 556, 482), (0.85, 2, 827, 706)),
}
LITERAL = ["paper.standardise=false", "paper.horizons=[4]", "paper.intervals=[0.8]", f"paper.locations={list(STATES)}"]


def main() -> None:
    data = common.options(__doc__).data
    with tempfile.TemporaryDirectory() as folder:
        db, literal = Path(folder) / "all.duckdb", Path(folder) / "literal.duckdb"
        for hub in (common.legacy(data), ["--hub", data / "covid-hub"], ["--hub", data / "flu-hub"]):
            print(f"Backtesting {hub[1]}", flush=True)
            common.run(db, *hub, *(f"--method={method}" for method in METHODS))
        limits = (f"--set={setting}" for setting in LITERAL)
        common.run(literal, *common.legacy(data), "--target=inc death", "--method=paper", *limits)
        with database.read(db) as connection:
            figures = comparison.compare(connection, select(connection)).set_index(["target", "method"])
        records = {
            "`pid`": _deaths(db, "pid"),
            "`paper`": _deaths(db, "paper"),
            "`paper`, literal": _deaths(literal, "paper"),
        }

    headings = [
        "Data set",
        "Relative WIS (95% interval)",
        "Relative log WIS",
        "Coverage gap",
        "95% coverage",
        "Aims met",
    ]
    headline = list(_headline(figures))
    common.publish("results.md", "headline", common.table(headings, headline))
    common.publish("../README.md", "headline", common.table(headings[:-1], (row[:-1] for row in headline)))
    headings = [
        "Data set",
        "Method",
        "Relative WIS",
        "Relative log WIS",
        "Coverage gap",
        "50%",
        "80%",
        "95%",
        "Miss run",
    ]
    common.publish("results.md", "methods", common.table(headings, _methods(figures)))
    common.publish("results.md", "parts", common.table(["Data set", "Adding P", "Then I", "Then D"], _parts(figures)))
    headings = [
        "State",
        "Source",
        "Forecast",
        "Coverage",
        "Longest miss run",
        "Mean width",
        "Median width",
        "Interval score",
    ]
    common.publish("results.md", "states", common.table(headings, _states(records)))


def _headline(figures: pd.DataFrame) -> Iterator[list[str]]:
    for target, (name, *aims) in SETS.items():
        ours, base = figures.loc[target, "pid"], figures.loc[target, "base"]
        met = [*(ours[["relative_wis", "relative_log_wis", "coverage_gap"]] <= aims), 0.93 <= ours.coverage_95 <= 0.97]
        yield [
            name,
            f"{ours.relative_wis:.3f} ({ours.relative_wis_low:.2f} to {ours.relative_wis_high:.2f})",
            f"{ours.relative_log_wis:.3f}",
            f"{base.coverage_gap:.3f} → {ours.coverage_gap:.3f}",
            f"{base.coverage_95:.3f} → {ours.coverage_95:.3f}",
            f"{sum(met)} of 4 (≤ {aims[0]:.2f}, ≤ {aims[1]:.2f}, ≤ {aims[2]:.3f})",
        ]


def _methods(figures: pd.DataFrame) -> Iterator[list[str]]:
    columns = ["relative_wis", "relative_log_wis", "coverage_gap", "coverage_50", "coverage_80", "coverage_95"]
    for target, (name, *_) in SETS.items():
        for method in ("base", *METHODS):
            row = figures.loc[target, method]
            label = [name, "base"] if method == "base" else ["", f"`{method}`"]
            yield [*label, *(f"{row[column]:.3f}" for column in columns), f"{row.longest_miss_95:.1f}"]


def _parts(figures: pd.DataFrame) -> Iterator[list[str]]:
    for target, (name, *_) in SETS.items():
        steps = figures.loc[target].loc[["base", "p", "pi", "pid"], ["relative_wis", "coverage_gap"]].diff()[1:]
        yield [name, *(f"WIS {wis:+.3f}, gap {gap:+.3f}" for wis, gap in steps.to_numpy())]


def _deaths(db: Path, method: str) -> pd.DataFrame:
    with database.read(db) as connection:
        [result] = select(connection, target=["inc death"], method=[method])
        rows = Record.load(connection, result).where("horizon", 4).at(0.8)
    return rows[rows["target_end_date"].between("2020-10-01", "2022-09-30")]


def _states(records: dict[str, pd.DataFrame]) -> Iterator[list[object]]:
    for code, state in STATES.items():
        for label, (coverage, *rest) in zip(("base", "PID"), IN_THE_PAPER[code], strict=True):
            yield [state if label == "base" else "", "the paper", label, f"{coverage:.2f}", *rest, ""]
        sides = [("base", records["`pid`"], "base_"), *((label, rows, "") for label, rows in records.items())]
        for label, rows, prefix in sides:
            rows = rows[rows["location"] == code]
            lower, upper, y = rows[f"{prefix}lower"], rows[f"{prefix}upper"], rows["observed"]
            width = upper - lower
            score = width + 10 * ((lower - y).clip(lower=0) + (y - upper).clip(lower=0))
            covered = f"{prefix}covered"
            sizes = (f"{size:.0f}" for size in (width.mean(), width.median(), score.mean()))
            yield ["", "recal", label, f"{rows[covered].mean():.2f}", longest_runs(rows, covered).max(), *sizes]


if __name__ == "__main__":
    main()
