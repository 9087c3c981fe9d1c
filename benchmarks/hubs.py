"""Run recal on the real hubs as a user would, and write the tables of docs/results.md that come from a database."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks import common, records
from recal import database, sql
from recal.evaluation import comparison
from recal.evaluation.record import Record, longest_runs
from recal.situation.trends import CLASSES
from recal.store.selection import select

NAMES = {
    target: name + ("" if reading.dated else " †")
    for reading in records.WHOLE
    for target, name in reading.targets.items()
}
PUBLISHED = ("paper", "aci", "multiqt")
QUERIES = Path(__file__).parent
STATES = {"06": "California", "36": "New York", "48": "Texas"}
IN_THE_PAPER = {  # coverage, longest run of misses, mean width and median width: its base, then its PID
    "06": ((0.82, 6, 625, 512), (0.86, 2, 858, 688)),
    "36": ((0.78, 8, 310, 249), (0.85, 3, 472, 440)),
    "48": ((0.75, 7, 556, 482), (0.85, 2, 827, 706)),
}
LITERAL = ["paper.standardise=false", "paper.horizons=[4]", "paper.intervals=[0.8]", f"paper.locations={list(STATES)}"]


def default(data: Path, scratch: Path) -> None:
    db = scratch / "default.duckdb"
    for reading in records.WHOLE:
        common.run(db, *reading.flags(data))
    figures = _figures(db)
    headline, calibration = [], []
    for target, name in NAMES.items():
        ours, base = figures.loc[target, "pid"], figures.loc[target, "base"]
        interval = f"{ours.relative_wis_low:.2f} to {ours.relative_wis_high:.2f}"
        gap, held = (f"{base[column]:.3f} → {ours[column]:.3f}" for column in ("coverage_gap", "coverage_95"))
        nation = "" if pd.isna(ours.nation_relative_wis) else f"{ours.nation_relative_wis:.3f}"
        headline.append([name, f"{ours.relative_wis:.3f} ({interval})", gap, held])
        calibration.append([name, interval, gap, held, nation])
    common.publish(
        "../README.md",
        "headline",
        common.table(["Record", "Relative WIS (95% interval)", "Coverage gap", "95% coverage"], headline),
    )
    headings = ["Record", "Relative WIS, 95% interval", "Coverage gap", "95% coverage", "The nation's relative WIS"]
    common.publish("results.md", "calibration", common.table(headings, calibration))
    with database.read(db) as connection:
        headings = ["Record", "Declining", "Likely declining", "Unclear", "Likely growing", "Growing", "Relative Brier"]
        common.publish("results.md", "trends", common.table(headings, _trends(connection)))
        headings = ["Record", "Models", "Beaten by `pid`", "Not beaten (share of forecasts made; its WIS, `pid`'s)"]
        common.publish("results.md", "members", common.table(headings, _best_members(connection, data)))


def others(data: Path, scratch: Path) -> None:
    db = scratch / "others.duckdb"
    for hub in (common.legacy(data), ["--hub", data / "covid-hub"], ["--hub", data / "flu-hub"]):
        common.run(db, *hub, *(f"--method={method}" for method in PUBLISHED))
    figures, rows = _figures(db), []
    columns = ["relative_wis", "relative_log_wis", "coverage_gap", "coverage_50", "coverage_80", "coverage_95"]
    for target in (target for target in NAMES if target in figures.index):
        for method in ("base", *PUBLISHED):
            row, label = (
                figures.loc[target, method],
                [NAMES[target], "base"] if method == "base" else ["", f"`{method}`"],
            )
            rows.append([*label, *(f"{row[column]:.3f}" for column in columns), f"{row.longest_miss_95:.1f}"])
    headings = ["Record", "Method", "Relative WIS", "Relative log WIS", "Coverage gap", "50%", "80%", "95%", "Miss run"]
    common.publish("results.md", "methods", common.table(headings, rows))


def states(data: Path, scratch: Path) -> None:
    usual, literal, flags = (
        scratch / "usual.duckdb",
        scratch / "literal.duckdb",
        [*common.legacy(data), "--target=inc death"],
    )
    limits = [f"--set={setting}" for setting in LITERAL]
    common.run(usual, *flags, "--method=pid", "--method=paper", limits[1], limits[3])
    common.run(literal, *flags, "--method=paper", *limits)
    found = {
        "`pid`": _deaths(usual, "pid"),
        "`paper`": _deaths(usual, "paper"),
        "`paper`, literal": _deaths(literal, "paper"),
    }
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
    common.publish("results.md", "states", common.table(headings, _states(found)))


def _figures(db: Path) -> pd.DataFrame:
    with database.read(db) as connection:
        return comparison.compare(connection, select(connection)).set_index(["target", "method"]).sort_index()


def _trends(connection: sql.Connection) -> Iterator[list[str]]:
    record = connection.execute("from trend_record order by mean_chance").df()
    brier = dict(connection.execute((QUERIES / "brier.sql").read_text()).fetchall())
    for target, name in NAMES.items():
        rows = record[record["target"] == target].itertuples()
        cells = {row.trend: f"{row.mean_chance:.2f} / {row.share_risen:.2f} ({row.forecasts:,})" for row in rows}
        yield [name, *(cells.get(trend, "") for trend in CLASSES), f"{brier[target]:.2f}"]


def _best_members(connection: sql.Connection, data: Path) -> Iterator[list[object]]:
    layouts = {
        "model-output": "reference_date, target, target_end_date, location, output_type_id as level, value",
        "data-processed": "forecast_date + cast((8 - isodow(forecast_date)) % 7 as integer) as reference_date, "
        "split_part(target, ' ahead ', 2) as target, target_end_date, location, quantile as level, value",
    }
    for reading in (records.LEGACY, records.COVID, records.FLU):
        [(folder, columns)] = [each for each in layouts.items() if (data / reading.folder / each[0]).is_dir()]
        files = connection.read_parquet(
            f"{data / reading.folder / folder}/*/*.parquet", union_by_name=True, filename=True
        )
        connection.register("theirs", files.select(f"parse_path(filename)[-2] as member, {columns}"))
        for target, name in reading.targets.items():
            rows = connection.execute((QUERIES / "members.sql").read_text(), {"target": target}).fetchall()
            better = [
                f"{member} ({made:.0%}; {theirs:.2f}, {ours:.2f})"
                for member, made, theirs, ours in rows
                if theirs <= ours
            ]
            yield [name, len(rows), len(rows) - len(better), ", ".join(better) or "None"]


def _deaths(db: Path, method: str) -> pd.DataFrame:
    with database.read(db) as connection:
        [result] = select(connection, target=["inc death"], method=[method])
        rows = Record.load(connection, result).where("horizon", 4).at(0.8)
    return rows[rows["target_end_date"].between("2020-10-01", "2022-09-30")]


def _states(found: dict[str, pd.DataFrame]) -> Iterator[list[object]]:
    for code, state in STATES.items():
        for label, (coverage, *rest) in zip(("base", "PID"), IN_THE_PAPER[code], strict=True):
            yield [state if label == "base" else "", "the paper", label, f"{coverage:.2f}", *rest, ""]
        sides = [("base", found["`pid`"], "base_"), *((label, rows, "") for label, rows in found.items())]
        for label, rows, prefix in sides:
            rows = rows[rows["location"] == code]
            lower, upper, y = rows[f"{prefix}lower"], rows[f"{prefix}upper"], rows["observed"]
            width = upper - lower
            score = width + 10 * ((lower - y).clip(lower=0) + (y - upper).clip(lower=0))
            covered = f"{prefix}covered"
            sizes = (f"{size:.0f}" for size in (width.mean(), width.median(), score.mean()))
            yield ["", "recal", label, f"{rows[covered].mean():.2f}", longest_runs(rows, covered).max(), *sizes]


PARTS = {part.__name__: part for part in (default, states, others)}


def main() -> None:
    chosen = common.options(__doc__, list(PARTS))
    for name in chosen.only or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](chosen.data.resolve(), Path(scratch))


if __name__ == "__main__":
    main()
