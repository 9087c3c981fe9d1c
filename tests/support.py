"""Made-up hubs for the tests, in both layouts, and ways to read the results."""

import base64
import html
import re
import shlex
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from statistics import NormalDist

import duckdb
import numpy as np
import pandas as pd
import psutil
import requests

from recal.control.levels import HUB_LEVELS, normal_quantile
from recal.history.projection import Projections
from recal.present.known import WEEKS, Known, Nowcasts
from recal.situation import paths

ROOT = Path(__file__).parent.parent
DB = Path("data/recal.duckdb")
MODEL, TARGET = "Test-ensemble", "wk inc test hosp"
LEVELS = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
PLACES = {"01": "Alabama", "06": "California", "36": "New York", "48": "Texas"}
FIRST = pd.Timestamp("2025-01-04")
WEEK = pd.Timedelta(weeks=1)
LIGHT = {"threads": 1, "force_compression": "uncompressed"}  # as the fixture `light_database` has it
COMMAND = [sys.executable, "-P", "-m", "recal.flows"]


def frames(rounds=12, locations=tuple(PLACES), horizons=(0, 1), levels=LEVELS, bias=0.0, confidence=1.0, seed=0):
    """Return forecasts and their observations. With no bias or overconfidence, the forecasts are calibrated."""
    random = np.random.default_rng(seed)
    weeks = list(pd.date_range(FIRST - 6 * WEEK, periods=rounds + 12, freq="7D"))
    shape = (len(weeks), len(locations))
    centre = np.log(random.uniform(200, 3000, shape[1])) + np.sin(
        np.arange(shape[0])[:, None] / 6 + random.random(shape[1])
    )
    final = np.exp(centre + random.normal(0, 0.2, shape)).round()
    forecasts = [
        (weeks[t], code, h, TARGET, weeks[t + h], "quantile", level, round(value, 2))
        for t in range(6, 6 + rounds)
        for at, code in enumerate(locations)
        for h in horizons
        for level in levels
        for value in [np.exp(centre[t + h, at] + bias + 0.2 / confidence * NormalDist().inv_cdf(level))]
    ]
    observations = [
        (weeks[t], code, TARGET, round(final[t, at] * (0.97 if t == now - 1 else 1)), as_of)
        for now in range(6, len(weeks))
        for as_of in [weeks[now] - pd.Timedelta(days=3)]
        for t in range(now)
        for at, code in enumerate(locations)
    ]
    columns = "reference_date location horizon target target_end_date output_type output_type_id value"
    return (
        pd.DataFrame(forecasts, columns=columns.split()),
        pd.DataFrame(observations, columns=["target_end_date", "location", "target", "observation", "as_of"]),
    )


def even_forecast(day, location, horizon, low, high):
    """Return the rows of a forecast that is spread evenly from ``low`` to ``high``."""
    keys = {"reference_date": day, "location": location, "horizon": horizon, "target": TARGET}
    quantiles = {"output_type": "quantile", "output_type_id": LEVELS, "value": low + (high - low) * np.array(LEVELS)}
    return pd.DataFrame(keys | {"target_end_date": day + horizon * WEEK} | quantiles)


def observed(location, values, last):
    """Return the rows of one place's weekly ``values``, which end in the week ``last``."""
    weeks = pd.date_range(end=last, periods=len(values), freq="7D")
    return pd.DataFrame({"target_end_date": weeks, "location": location, "target": TARGET, "observation": values})


def counts(weeks=40, places=("North", "South", "East"), last="2025-03-01", size=300, seed=0):
    """Return a file's rows for --counts: a wave every 30 weeks, with a little noise."""
    random = np.random.default_rng(seed)
    days = pd.date_range(end=last, periods=weeks, freq="7D")
    wave = size * np.exp(np.sin(2 * np.pi * (days - FIRST).days.to_numpy() / 210))
    rows = [pd.DataFrame({"date": days, "location": place, "count": random.poisson(wave)}) for place in places]
    return pd.concat(rows, ignore_index=True)


def download(rows, last, shares=()):
    """Return `counts` as they stood when ``last`` was the newest week, with these ``shares`` in of the newest."""
    rows = rows[rows.date <= last]
    share = ((pd.Timestamp(last) - rows.date) // WEEK).map(dict(enumerate(shares))).fillna(1)
    return rows.assign(count=(rows["count"] * share).round().astype(int))


def reported_late(rows, shares, vintages=12):
    """Return the last downloads of `counts` in one table, each dated two days after its newest week."""
    weeks = sorted(set(rows.date))[-vintages:]
    return pd.concat(download(rows, week, shares).assign(as_of=week + pd.Timedelta(days=2)) for week in weeks)


def drawn(past, medians, spread=0.1, doubt=0.0, projected=None):
    """Return one place's paths, issued as log-normals about ``medians``, and the issued quantiles.

    They are projected to stay at ``projected``, or else at the last median.
    """
    levels = np.array(HUB_LEVELS)
    shape = np.zeros((1, 20, 6))
    shape[..., 1:] = spread
    start = np.log([(projected or medians[-1]) + 5.0])
    projections = Projections(np.array(["2025-01-04"], "datetime64[D]"), start, np.array([5.0]), start + 9, shape)
    values = np.array(medians, float)[:, None] * np.exp(spread * normal_quantile(levels))
    issued = paths.Issued(np.zeros(len(medians), int), 1 + np.arange(len(medians)), levels, values)
    whole = np.concatenate([np.full(WEEKS - len(past), past[0]), past])[None].astype(float)
    latest = np.maximum(past[-1] * np.exp(doubt * normal_quantile(levels)), 0)[None]
    nowcasts = Nowcasts(np.array([0]), np.array([0]), latest, np.ones(1), *np.zeros((3, 1), bool))
    known = Known(projections.latest_week[0] + 1, projections.latest_week[0], whole, nowcasts, whole < 0)
    return paths.draw(known, np.array([0]), projections, issued, np.inf), values


def write_hubverse(folder, forecasts, observations, model=MODEL, places=PLACES):
    for day, rows in forecasts.groupby("reference_date"):
        save(rows, folder / f"model-output/{model}/{day:%Y-%m-%d}-{model}.csv")
    save(observations, folder / "target-data/time-series.csv")
    if places:
        table = pd.DataFrame({"location": list(places), "location_name": list(places.values()), "population": 2e6})
        save(table, folder / "auxiliary-data/locations.csv")
    return folder


def write_legacy(folder, forecasts, observations, truth="data-truth/truth-Incident Deaths.csv"):
    """Write the same hub the legacy way: Monday rounds, horizons from 1, and the final counts spread over days."""
    rows = pd.DataFrame(
        {
            "forecast_date": forecasts.reference_date - pd.Timedelta(days=5),
            "target": (forecasts.horizon + 1).astype(str) + " wk ahead inc death",
            "target_end_date": forecasts.target_end_date,
            "location": forecasts.location,
            "type": "quantile",
            "quantile": forecasts.output_type_id,
            "value": forecasts.value,
        }
    )
    for day, some in rows.groupby("forecast_date"):
        save(some, folder / f"data-processed/{MODEL}/{day:%Y-%m-%d}-{MODEL}.csv")
    days = [
        (row.target_end_date - pd.Timedelta(days=back), row.location, back or row.observation - 21)
        for row in final(observations).itertuples()
        for back in range(7)
    ]
    save(pd.DataFrame(days, columns=["date", "location", "value"]), folder / truth)
    return folder


def final(observations):
    return observations[observations.as_of == observations.as_of.max()].drop(columns="as_of")


def save(frame, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    frame.to_csv(path, index=False)


def forecast_file(hub, index=-1):
    return sorted((hub / "model-output" / MODEL).iterdir())[index]


def edit_line(path, number, old, new):
    lines = path.read_text().split("\n")
    assert old in lines[number - 1]
    lines[number - 1] = lines[number - 1].replace(old, new, 1)
    path.write_text("\n".join(lines))


def weekly(last="2025-03-01", **series):
    """Return a file's rows for --counts, from each place's values up to the ``last`` week."""
    return pd.concat(
        pd.DataFrame(
            {"date": pd.date_range(end=last, periods=len(values), freq="7D"), "location": name, "count": values}
        )
        for name, values in series.items()
    )


def known_of(*series):
    """Return what a round on the day after FIRST knew of some places' final values."""
    values = np.array([[np.nan] * (WEEKS - len(each)) + list(each) for each in series], float)
    none = Nowcasts(np.zeros(0, int), np.zeros(0, int), np.zeros((0, 23)), np.zeros(0), *np.zeros((3, 0), bool))
    newest = np.datetime64(FIRST, "D")
    return Known(newest + 1, newest, values, none, values < 0)


def words_in(page):
    """Return what a reader sees of a page, or of a piece of one."""
    text = page.read_text() if isinstance(page, Path) else page
    text = re.sub(r"(?s)<(style|script).*?</\1>", "", text)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", text)).split())


def charts_in(page):
    return [base64.b64decode(chart).decode() for chart in re.findall(r'base64,([^"]+)', page.read_text())]


def brief_of(name, reports="reports"):
    [page] = Path(reports, "places").glob(f"{name}*")
    return page


def query(sql, db=DB):
    return queries([sql], db)[0]


def queries(texts, db=DB):
    with _reader().cursor() as connection:
        connection.execute(f"attach {duckdb.ConstantExpression(str(Path(db).absolute()))} as queried (read_only)")
        try:
            connection.execute("use queried")
            return [connection.execute(text).df() for text in texts]
        finally:
            connection.execute("use memory; detach queried")


@cache
def _reader():
    """Starting DuckDB takes longer than most queries. With one thread, a sum's last bit is always the same."""
    return duckdb.connect(config={"threads": 1})


def issued(db=DB, where="true"):
    return query(f"select * exclude (hub) from recalibrated_quantiles where {where} order by all", db)


def assert_same(left, right):
    assert len(left) > 0
    pd.testing.assert_frame_equal(left, right, check_exact=True)


def process(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options)


@contextmanager
def running(*command, **options):
    with subprocess.Popen(list(map(str, command)), **options) as started:
        try:
            yield started
        finally:
            end(started)


def end(started, seconds=60):
    """Ask a process to end. If it will not, kill it and its children, so that a test fails and does not hang."""
    started.terminate()
    try:
        started.wait(seconds)
    except subprocess.TimeoutExpired:
        for child in psutil.Process(started.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                child.kill()
        started.kill()


def have_ended(processes):
    return not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in processes)


def prefect_lists(port, kind, field):
    try:
        return [row[field] for row in requests.post(f"http://127.0.0.1:{port}/api/{kind}/filter", timeout=20).json()]
    except (requests.RequestException, TypeError):
        return []


def commands_in(page, start):
    return [shlex.split(line)[1:] for line in (ROOT / page).read_text().splitlines() if line.startswith(start)]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return found
