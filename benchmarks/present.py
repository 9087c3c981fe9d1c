"""Measure the nowcasts, the interruptions and the warning of incomplete weeks, and write them to docs/results.md."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import recal
from benchmarks import common, records
from recal import sql
from recal.control.arrays import Floats
from recal.database import schema
from recal.ingest.snapshot import ingest
from recal.notes import Notes
from recal.pipeline import inputs
from recal.present.incomplete import suspected_weeks
from recal.present.interruptions import Scaled
from recal.present.known import ending_at
from recal.present.vintages import Vintages
from recal.settings import Settings, change
from recal.store import observations, present

LATE: dict[str, tuple[str, dict[str, Any]]] = {  # a file with vintages, and the settings that choose its series
    "Germany, COVID admissions": ("delays/germany.parquet", {"where": {"age_group": "00+"}}),
    "Mexico City, COVID cases": ("delays/mexico-city.parquet", {}),
    "Puerto Rico, dengue": ("delays/puerto-rico.parquet", {}),
    "Massachusetts, COVID cases": ("delays/massachusetts.parquet", {}),
    "US COVID admissions": ("whole-hubs/covid/target-data/time-series.parquet", {"targets": ["wk inc covid hosp"]}),
    "US flu admissions": ("whole-hubs/flu/target-data/time-series.parquet", {"targets": ["wk inc flu hosp"]}),
}
COMPLETE = {
    "Japan, eight diseases": "histories/japan.parquet",
    "Brazil, dengue": "histories/brazil-dengue.parquet",
    "48 places, dengue": "histories/opendengue.parquet",
    "181 countries, COVID-19": "histories/who-covid.parquet",
    "US childhood diseases": "histories/tycho.parquet",
    "US admission rates (RESP-NET)": "histories/resp-net.parquet",
    "Taiwan, emergency visits": "unseen/taiwan.parquet",
    "Hong Kong, flu": "unseen/hong-kong.parquet",
}
UNSETTLED = 10  # weeks at the end of a file, which are not taken as final
CUTS = 260  # the latest weeks of a complete series, at each of which it is cut
RATE_MULTIPLIER = 100  # that brings a rate to the size of a count
KEY = ["location", "target_end_date"]


def nowcasts(data: Path) -> None:
    rows = []
    for name, (path, settings) in LATE.items():
        with warnings.catch_warnings(action="ignore"):
            said = recal.nowcast(data / path, settings=settings | {"since": "1900-01-01"})
        with _counts(data / path, **settings) as db:
            final = db.execute("from observations where target = ?", [said["target"][0]]).df()
        final = final[final["target_end_date"] <= final["target_end_date"].max() - pd.Timedelta(weeks=UNSETTLED)]
        newest = said[said["target_end_date"] == said.groupby("reference_date")["target_end_date"].transform("max")]
        wide = newest.pivot(index=[*KEY, "reported"], columns="level", values="value").reset_index().merge(final)
        y = wide["observation"]
        errors = [(wide[column] - y).abs().sum() / y.sum() for column in ("reported", 0.5)]
        held = [y.between(wide[low], wide[high]).mean() for low, high in ((0.1, 0.9), (0.025, 0.975))]
        shares = (wide["reported"].sum() / y.sum(), *errors, *held)
        rows.append([name, f"{len(wide):,}", *(f"{share:.1%}" for share in shares)])
    headings = ["Series", "Nowcasts", "In at first", "The report's error", "The nowcast's", "80% held", "95% held"]
    common.publish("results.md", "nowcasts", common.table(headings, rows))


def interruptions(data: Path) -> None:
    rows = []
    for reading in records.WHOLE:
        for loaded in records.load(reading, data) if reading.dated else ():
            first = _first_reports(loaded)
            collapsed = (first["final"] >= 100) & (first["reported"] < first["final"] / 4)
            flagged = first[first["is_flagged"]]
            is_put_right = flagged["final"] > 2 * flagged["reported"]
            stood = flagged[~is_put_right]
            is_real = stood["reported"].between(stood["later"] / 2, 2 * stood["later"])
            found = f"{(collapsed & first['is_flagged']).sum()} of {collapsed.sum()}"
            rows.append([loaded.name, f"{len(first):,}", found, is_put_right.sum(), (~is_real).sum(), is_real.sum()])
    headings = ["Record", "First reports", "Collapses flagged", "Flagged: put right", "An outlier", "A false alarm"]
    common.publish("results.md", "interruptions", common.table(headings, rows))


def _first_reports(loaded: records.Loaded) -> pd.DataFrame:
    """One row is a week that was the newest at a round, with its final value and the median of the next three."""
    hub, _, target = loaded.series
    days = [day.item() for day in np.unique(np.concatenate([job.panel.rounds for job in loaded.jobs]))]
    vintages = _vintages(loaded.db, hub, target)
    final, rows = pd.DataFrame(_final(vintages).T, index=vintages.weeks), []
    later = final[::-1].rolling(3, min_periods=1).median().shift()[::-1]
    for known in filter(None, present.each_round(loaded.db, hub, target, days)):
        columns = {"reported": known.reported[:, -1], "is_flagged": known.interrupted[:, -1], "week": known.newest}
        rows.append(pd.DataFrame(columns | {"final": final.loc[known.newest], "later": later.loc[known.newest]}))
    return pd.concat(rows).dropna(subset="reported").reset_index(names="place").drop_duplicates(["place", "week"])


def incomplete(data: Path) -> None:
    rows = []
    for name, path in COMPLETE.items():
        table = pd.read_parquet(data / path).astype({"target_end_date": "datetime64[s]"})
        whole, alone = [], []
        for target, own in table.groupby("target"):
            is_count = " per " not in str(target)
            weeks = own.pivot(index="target_end_date", columns="location", values="observation").asfreq("7D")
            values = weeks.mask(weeks < 0).to_numpy(dtype=float).T * (1 if is_count else RATE_MULTIPLIER)
            whole += _suspected(_cuts(values), is_count=is_count)
            alone += _suspected((cut for one in values for cut in _cuts(one[None], every=4)), is_count=is_count)
        rows.append([name, "Complete", _share(whole), _share(alone)])
    for name, (path, settings) in LATE.items():
        with _counts(data / path, **settings) as db:
            [target] = settings.get("targets") or observations.observed_targets(db, "counts")
            vintages = _vintages(db, "counts", target)
        days = np.unique(vintages.known_after) + 1
        firsts = {now.newest: day for day in days[::-1] if (now := vintages.at(day))}
        ends = sorted(firsts)
        known = zip(ends, vintages.as_known(np.array([firsts[end] for end in ends])), strict=True)
        for kind, files in (
            ("Complete", list(_cuts(_final(vintages)[:, :-UNSETTLED]))),
            ("As first reported", [ending_at(values, end) for end, values in known]),
        ):
            rows.append([name, kind, _share(_suspected(files)), ""])
    headings = ["Series", "Its newest weeks", "Warned, of files with all places", "Of files with one"]
    common.publish(
        "results.md", "incomplete", common.table(headings, sorted(rows, key=lambda row: row[1] != "Complete"))
    )


def _cuts(values: Floats, every: int = 1) -> Iterator[Floats]:
    for last in np.flatnonzero(~np.isnan(values).all(axis=0))[-CUTS::every]:
        yield ending_at(values, last, 130)


def _suspected(files: Iterable[Floats], *, is_count: bool = True) -> list[bool]:
    any_day = np.datetime64(0, "D")
    return [suspected_weeks(Scaled.as_reported(any_day, values, is_count=is_count)) > 0 for values in files]


def _share(warned: list[bool]) -> str:
    return f"{np.mean(warned):.1%} of {len(warned):,}"


def _vintages(db: sql.Connection, hub: str, target: str) -> Vintages:
    return observations.vintages(db, hub, target, observations.target_facts(db, hub, target).codes)


def _final(vintages: Vintages) -> Floats:
    return next(vintages.as_known(vintages.known_after[-1:] + 1))


@contextmanager
def _counts(path: Path, **given: object) -> Iterator[sql.Connection]:
    settings = replace(change(Settings(), given), counts=path)
    with sql.connect() as db:
        schema.migrate(db, comments=False)
        ingest(db, inputs.fetch(None, settings, Notes()), settings, "", Notes())
        yield db


PARTS = {part.__name__: part for part in (nowcasts, interruptions, incomplete)}


def main() -> None:
    chosen = common.options(__doc__, list(PARTS))
    for name in chosen.only or PARTS:
        PARTS[name](chosen.data.resolve())


if __name__ == "__main__":
    main()
