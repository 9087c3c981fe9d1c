"""Measure what each part of `pid` adds, and choose its settings leaving out one hub at a time."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import common, records
from recal.settings import PidSettings
from recal.workers import Workers

DEFAULT = "the defaults"
PARTS: dict[str, tuple[str, dict[str, Any], bool]] = {  # a method, its settings, and whether it has members
    "P and I": ("pi", {}, False),
    "+ regression": ("pid", {"prior": False, "history": False}, False),
    "+ prior": ("pid", {"history": False}, False),
    "+ members": ("pid", {"history": False}, True),
}
CANDIDATES: list[dict[str, Any]] = [
    {"history_start": 0.3},
    {"history_start": 0.6},
    {"caution": 60.0},
    {"rate": 0.02, "gain": 0.3},
]
MOST_GAP_SHARE = 0.6


def measure(reading: records.Backtest, data: Path) -> list[dict[str, Any]]:
    named = {", ".join(f"`{name}` {value:g}" for name, value in each.items()): each for each in CANDIDATES}
    named = {DEFAULT: dict[str, Any]()} | named
    variants = ({} if reading.season else PARTS) | {name: ("pid", each, True) for name, each in named.items()}
    rows = []
    for loaded in records.load(reading, data):
        for variant, (method, changes, members) in variants.items():
            scores = records.backtest(loaded, method, replace(PidSettings(), **changes), members=members)
            about = {"hub": reading.hub, "record": loaded.name, "whole": reading.season is None, "dated": reading.dated}
            rows.append(about | {"variant": variant} | scores._asdict())
        print(f"Measured {loaded.name}", flush=True)
    return rows


def choose(rows: pd.DataFrame) -> str:
    """Return the variant with the least mean of WIS and log WIS, among those that are calibrated well enough."""
    shares = rows[rows["whole"]].groupby("variant", sort=False)["gap_share"].mean()
    loss = rows.groupby("variant", sort=False)[["wis", "log_wis"]].mean().sum(axis=1)
    return str(loss[shares <= max(MOST_GAP_SHARE, shares.min())].idxmin())


def main() -> None:
    data, readings = common.options(__doc__).data, [*records.WHOLE, *records.SEASONS]
    with Workers() as workers:
        workers.start()
        rows = pd.DataFrame([row for some in workers.map(measure, readings, [data] * len(readings)) for row in some])
    tried, final = rows[~rows["variant"].isin(PARTS)], rows[rows["variant"] == DEFAULT].set_index("record")
    chosen = {hub: choose(tried[tried["hub"] != hub]) for hub in tried["hub"].unique()}
    held_out = tried[tried["variant"] == tried["hub"].map(chosen)].set_index("record")
    columns = list(records.Scores._fields)
    both = final[columns].join(held_out[columns[:2]].add_suffix("_held_out"))
    headings = [
        "Record",
        "Relative WIS",
        "Relative log WIS",
        "Gap share",
        "Extra jagged",
        "WIS, held out",
        "Log WIS, held out",
    ]
    for name, whole in (("records", True), ("seasons", False)):
        common.publish(
            "results.md", name, common.table(headings, _with_means(both[final["whole"] == whole], final["dated"]))
        )

    steps = (
        rows[rows["whole"]].pivot(index="record", columns="variant", values="wis").reindex(final.index[final["whole"]])
    )
    shares = rows[rows["whole"]].groupby("variant")["gap_share"].mean()[[*PARTS, DEFAULT]]
    body = [
        *_with_means(steps[[*PARTS, DEFAULT]], final["dated"]),
        ["Mean gap share", *(f"{share:.2f}" for share in shares)],
    ]
    common.publish("results.md", "parts", common.table(["Relative WIS", *PARTS, "+ history model"], body))

    body = []
    for variant, own in tried.groupby("variant", sort=False):
        means, young = own[own["whole"]][columns[:3]].mean(), own[~own["whole"]]["wis"].max()
        hubs = ", ".join(hub for hub in chosen if chosen[hub] == variant)
        body.append([variant, *(f"{value:.3f}" for value in (*means, young)), hubs])
    headings = ["Settings", "Mean WIS", "Mean log WIS", "Gap share", "Worst first season", "Chosen without"]
    common.publish("results.md", "settings", common.table(headings, body))


def _with_means(rows: pd.DataFrame, dated: pd.Series) -> list[list[str]]:
    dated = dated[rows.index]
    named = [(f"{name}{'' if dated[name] else ' †'}", row) for name, row in rows.iterrows()]
    named += [("**Mean, with vintages**", rows[dated].mean()), ("**Mean, without** †", rows[~dated].mean())]
    return [[name, *(f"{value:.3f}" for value in row)] for name, row in [*named, ("**Mean of all**", rows.mean())]]


if __name__ == "__main__":
    main()
