"""Read the sets that `sets.toml` lists, and cut them to what was known before an edition's date."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from recal import sql
from recal.control.arrays import Floats, Ints
from recal.database import schema
from recal.hubs import config
from recal.ingest.snapshot import ingest
from recal.notes import Notes
from recal.pipeline import inputs
from recal.settings import Settings

LIST = Path(__file__).with_name("sets.toml")
LEAST_WEEKS = 12


class Set(NamedTuple):
    reports: pd.DataFrame  # target, location, target_end_date, known_after, observation
    units: dict[str, str]  # by target
    weight: float


@dataclass(frozen=True)
class WeeklyTable:
    """One target, brought to the size of counts."""

    values: Floats  # (places, weeks)
    companions: Floats  # (the set's other targets, places, weeks)
    first: np.datetime64  # the day on which the first week ends
    weight: float

    @cached_property
    def reported_weeks(self) -> Ints:
        return np.flatnonzero(~np.isnan(self.values).all(axis=0))


def edition_dates() -> list[date]:
    return list(tomllib.loads(LIST.read_text(encoding="utf-8"))["editions"])


def read(data: Path, listed: Path = LIST) -> list[Set]:
    return [_read(entry, data) for entry in tomllib.loads(listed.read_text(encoding="utf-8"))["sets"]]


def _read(entry: dict[str, Any], data: Path) -> Set:
    stated = entry.get("units", {})
    if "file" in entry:
        reports = pd.read_parquet(data / entry["file"])
        reports["target_end_date"] = pd.to_datetime(reports["target_end_date"])
        dated = pd.to_datetime(reports.get("as_of", reports["target_end_date"]))
        reports = reports.assign(known_after=dated)[dated >= reports["target_end_date"]]
        units = {target: config.describe_target(target, {}, stated).unit for target in reports["target"].unique()}
    else:
        own = data / entry["observations"] if "observations" in entry else None
        settings = Settings(hub=str(data / entry["hub"]), observations=own, members=False, units=stated)
        with sql.connect() as db:
            schema.migrate(db, comments=False)
            ingest(db, inputs.fetch(inputs.find(settings, Notes()), settings, Notes()), settings, "", Notes())
            reports = db.execute("from recal_store.revisions").df()
            units = dict(db.execute("select target, unit from targets").fetchall())
    return Set(reports, units, entry.get("weight", 1.0))


def tables(one: Set, before: date) -> Iterator[WeeklyTable]:
    """Yield each target as it was known the day ``before``. This is training's only way to an observation."""
    known = one.reports[one.reports["known_after"] < pd.Timestamp(before)].dropna(subset="observation")
    latest = known.sort_values("known_after").drop_duplicates(["target", "location", "target_end_date"], keep="last")
    wide = {}
    for target, rows in latest[latest["observation"] >= 0].groupby("target"):
        table = rows.pivot(index="target_end_date", columns="location", values="observation").asfreq("7D")
        wide[target] = table * config.UNITS[one.units[target]][0]
    for target, table in wide.items():
        if table.notna().any(axis=1).sum() >= LEAST_WEEKS:
            others = [other.reindex_like(table).to_numpy().T for name, other in wide.items() if name != target]
            yield WeeklyTable(
                values=table.to_numpy().T,
                companions=np.array(others).reshape(len(others), *table.shape[::-1]),
                first=np.datetime64(table.index[0], "D"),
                weight=one.weight,
            )
