"""A seeded, SIMULATED hub in real hubverse format, for the demo and the benchmarks.

Waves start in one place and reach the others weeks later. Deaths follow cases. First reports run low and
are revised. The ensemble extends the recent trend with too much confidence, so it turns late.
Its members are variations on it: two see part of what is coming, one misreads it, and one is erratic.
"""

import json
from collections.abc import Mapping
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from recal import sql
from recal.control.arrays import Floats
from recal.control.levels import HUB_LEVELS, normal_quantile
from recal.hubs.us_states import NATION, STATES, TERRITORIES

MODEL = "Simulated-ensemble"
_FIRST_ROUND = np.datetime64("2025-01-04")
_HORIZONS = (0, 1, 2, 3)
_HISTORY = 12  # weeks observed before the first round
_MEMBERS = {  # the share of the ensemble's error that each corrects, its noise, and the share of rounds it makes
    "Simulated-leading": (0.4, 0.2, 1.0),
    "Simulated-steady": (0.15, 0.1, 1.0),
    "Simulated-contrary": (-0.4, 0.15, 0.9),
    "Simulated-erratic": (0.0, 0.7, 0.6),
}
_REPORTED = (0.9, 0.97)  # the share of a week's count in its first and its second report


class Simulation(NamedTuple):
    forecasts: pd.DataFrame
    observations: pd.DataFrame
    locations: pd.DataFrame
    members: Mapping[str, pd.DataFrame] = {}


def simulate(
    *,
    seed: int = 0,
    rounds: int = 52,
    counties: int = 0,
    levels: tuple[float, ...] = HUB_LEVELS,
    members: int = 0,
    fever: bool = False,
) -> Simulation:
    """Simulate the 51 states, or else that many ``counties``. ``fever`` is a second disease in the same places."""
    random = np.random.default_rng(seed)
    locations = _locations(random, counties)
    random = np.random.default_rng([seed, 1]) if fever else random
    weeks = _FIRST_ROUND + 7 * np.arange(-_HISTORY, rounds)
    risk = _waves(random, len(weeks) + 2, len(locations)) * locations["population"].to_numpy()
    means = {"wk inc simulated case": 4e-4 * risk[2:], "wk inc simulated death": 8e-6 * risk[:-2]}
    means = {"wk inc simulated fever hosp": 3e-5 * risk[2:]} if fever else means
    forecasts, observations = [], []
    for target, mean in means.items():
        final = random.poisson(mean * random.lognormal(0, 0.08, mean.shape)).astype(float)
        for now in range(_HISTORY, len(weeks)):
            vintage = final[:now].copy()
            vintage[[-1, -2]] = np.round(vintage[[-1, -2]] * np.array(_REPORTED)[:, None])
            keys = {"target_end_date": weeks[:now], "location": locations["location"]}
            observations.append(_long(keys, "observation", vintage).assign(target=target, as_of=weeks[now] - 3))
            keys = {"horizon": _HORIZONS, "location": locations["location"], "output_type_id": levels}
            rows = _long(keys, "value", _ensemble(vintage, levels).round(2))
            ends = weeks[now] + 7 * rows["horizon"].to_numpy()
            forecasts.append(rows.assign(reference_date=weeks[now], target=target, target_end_date=ends))
    ensemble, reported = pd.concat(forecasts).assign(output_type="quantile"), pd.concat(observations)
    return Simulation(ensemble, reported, locations, _members(random, ensemble, reported, members))


def counts(places: int, weeks: int, seed: int = 0) -> pd.DataFrame:
    """Simulate a file for --counts: weekly cases in that many districts, up to the week before `_FIRST_ROUND`."""
    random = np.random.default_rng(seed)
    mean = _waves(random, weeks, places) * random.lognormal(3.5, 1.0, places)
    cases = random.poisson(mean * random.lognormal(0, 0.08, mean.shape))
    axes: dict[str, object] = {
        "week_ending": _FIRST_ROUND + 7 * np.arange(-weeks, 0),
        "location": [f"District {number}" for number in range(1, places + 1)],
    }
    return _long(axes, "count", cases.astype(float)).astype({"count": int}).assign(target="simulated fever")


def write_hub(folder: Path, hub: Simulation, name: str = "Simulated demonstration hub") -> None:
    for inner in ("target-data", "auxiliary-data", "hub-config"):
        (folder / inner).mkdir(parents=True, exist_ok=True)
    admin = {"name": name, "file_format": ["csv", "parquet"], "simulated": True}
    (folder / "hub-config/admin.json").write_text(json.dumps(admin, indent=2))
    hub.locations.to_csv(folder / "auxiliary-data/locations.csv", index=False)
    with sql.connect() as connection:
        sql.write_rows(
            connection, hub.observations, folder / "target-data/time-series.parquet", ("target_end_date", "as_of")
        )
        for model, forecasts in {MODEL: hub.forecasts, **hub.members}.items():
            (folder / "model-output" / model).mkdir(parents=True, exist_ok=True)
            for day, rows in forecasts.groupby("reference_date"):
                path = folder / f"model-output/{model}/{day:%Y-%m-%d}-{model}.{'csv' if model == MODEL else 'parquet'}"
                sql.write_rows(connection, rows, path, ("reference_date", "target_end_date"))


def write_demo(folder: Path) -> dict[Path, list[str]]:
    """Write a hub for each of two diseases, and return their folders and targets."""
    written = {}
    for name, title, fever in (
        ("simulated-hub", "Simulated demonstration hub", False),
        ("simulated-fever-hub", "Simulated fever hub", True),
    ):
        write_hub(folder / name, hub := simulate(members=len(_MEMBERS), fever=fever), title)
        written[folder / name] = list(hub.forecasts["target"].unique())
    return written


def _members(
    random: np.random.Generator, ensemble: pd.DataFrame, reported: pd.DataFrame, count: int
) -> dict[str, pd.DataFrame]:
    if not count:
        return {}
    keys = ["target", "location", "target_end_date"]
    rows = ensemble[ensemble["output_type_id"].isin((0.025, 0.25, 0.5, 0.75, 0.975))].reset_index(drop=True)
    outcome = rows[keys].merge(reported.drop_duplicates(keys, keep="last"), how="left")["observation"]
    forecast = rows.groupby([*keys, "horizon"], sort=False)
    error = (np.log1p(outcome) - np.log1p(forecast["value"].transform("median"))).fillna(0)
    members = {}
    for n, (name, (skill, noise, share)) in zip(range(count), cycle(_MEMBERS.items())):
        shift = skill * error + random.normal(0, noise, forecast.ngroups)[forecast.ngroup()]
        rounds = rows["reference_date"].unique()
        made = rows["reference_date"].isin(rounds[random.uniform(size=len(rounds)) < share])
        members[f"{name}{n // len(_MEMBERS) or ''}"] = rows.assign(value=(rows["value"] * np.exp(shift)).round(2))[made]
    return members


def _locations(random: np.random.Generator, counties: int) -> pd.DataFrame:
    states = [code for code in STATES if code != NATION and code not in TERRITORIES]
    if counties:
        codes = sorted(f"{states[n % len(states)]}{n // len(states) + 1:03}" for n in range(counties))
        rows = [(code, "", f"Simulated county {code}") for code in codes]
    else:
        rows = [(code, *STATES[code]) for code in states]
    people = random.lognormal(12 if counties else 15.2, 0.8, len(rows)).round()
    return pd.DataFrame(rows, columns=["location", "abbreviation", "location_name"]).assign(population=people)


def _waves(random: np.random.Generator, weeks: int, places: int) -> Floats:
    """Return relative risk, shape (weeks, places)."""
    position, time = random.uniform(size=places), np.arange(weeks)[:, None]
    risk = np.full((weeks, places), 0.25)
    for peak in range(20, weeks + 20, 22):
        arrival = peak + 7 * np.abs(position - random.uniform()) + random.normal(0, 0.7, places)
        risk += random.uniform(2, 4) * random.lognormal(0, 0.3, places) * np.exp(-(((time - arrival) / 5) ** 2))
    return risk


def _ensemble(vintage: Floats, levels: tuple[float, ...]) -> Floats:
    """Return quantiles, shape (horizons, places, levels)."""
    recent = np.log(vintage[-5:] / np.array([1, 1, 1, *_REPORTED[::-1]])[:, None] + 1)
    now, trend = recent[-2:].mean(axis=0), (recent[-2:].mean(axis=0) - recent[:2].mean(axis=0)) / 3
    ahead = np.array(_HORIZONS)[:, None] + 1.5
    centre = now + 0.7 * trend * ahead
    spread = np.sqrt((0.09 * ahead) ** 2 + np.exp(-centre))
    return np.maximum(np.exp(centre[..., None] + spread[..., None] * normal_quantile(levels)) - 1, 0)


def _long(axes: dict[str, object], name: str, values: Floats) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    return index.to_frame(index=False).assign(**{name: values.ravel()})
