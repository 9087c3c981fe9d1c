"""Files as people save them give the same result, or a message that names the cause."""

import re
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recal import RecalError
from recal.reading.cells.spellings import date_reader, number_reader
from recal.reading.rows import staging
from recal.sources import limits
from support import DB, PLACES, assert_same, edit_line, forecast_file, frames, issued, query, write_hubverse

pytestmark = pytest.mark.usefixtures("up_to_issuing")

POSTAL = {"01": "al", "06": "CA", "36": "NY", "48": "TX"}
SWAP = str.maketrans(",.", ".,")


def numbers(form):
    return lambda rows: rows.assign(
        **{name: rows[name].astype(float).map(form) for name in ("value", "observation") if name in rows}
    )


def dates(form):
    return lambda rows: rows.assign(
        **{n: pd.to_datetime(rows[n]).map(form) for n in rows if n.endswith(("date", "as_of"))}
    )


def european(rows):
    rows = numbers(lambda x: f"{x:,}".removesuffix(".0").translate(SWAP))(rows)
    return dates(lambda day: f"{day:%d.%m.%Y}")(rows.replace(r"^0\.", "0,", regex=True))


VARIANTS = {
    "byte-order mark": {"encoding": "utf-8-sig"},
    "UTF-16 with tabs": {"encoding": "utf-16", "sep": "\t"},
    "Windows-1252": {"encoding": "cp1252", "rows": lambda rows: rows.assign(note="révisé")},
    "semicolons and decimal commas": {"sep": ";", "rows": european},
    "thousands": {"rows": numbers(lambda x: f"{x:,}".removesuffix(".0"))},
    "thousands as spaces": {"rows": numbers(lambda x: f"{x:,}".replace(",", "\u00a0"))},
    "loose header": {"rows": lambda rows: rows.rename(columns=lambda name: f" {name.replace('_', ' ').title()} ")},
    "no-break spaces": {"text": lambda text: text.replace("wk inc", "wk\u00a0inc", 1)},
    "padded cells": {"text": lambda text: text.replace(",", " , ")},
    "blank rows": {"text": lambda text: text.replace("\n", "\n\n,,,,\n", 3).replace("\n", "\r\n")},
    "title": {"text": lambda text: "Weekly figures, by location\n\n" + text},
    "US dates": {"rows": dates(lambda day: f"{day.month}/{day.day}/{day:%y}")},
    "day-first dates": {"rows": dates(lambda day: f"{day:%d/%m/%Y}")},
    "named months": {"rows": dates(lambda day: f"{day:%d-%b-%y}")},
    "serial dates": {"rows": dates(lambda day: (day - pd.Timestamp("1899-12-30")).days)},
    "state names": {"rows": lambda rows: rows.assign(location=rows.location.map(PLACES).str.upper())},
    "postal codes": {"rows": lambda rows: rows.assign(location=rows.location.map(POSTAL))},
}


def stored():
    return issued(), query("from observation_vintages order by all")


@pytest.fixture
def hub():
    return write_hubverse(Path("hub"), *frames(3))


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIANTS)
def test_a_resaved_hub_reads_the_same(recal, hub, name):
    recal("run", "--hub", hub)
    clean, how = stored(), VARIANTS[name]
    DB.unlink()
    for path in hub.rglob("*.csv"):
        rows = pd.read_csv(path, dtype=str)
        if path.name != "locations.csv":
            rows = how.get("rows", lambda rows: rows)(rows)
        path.write_bytes(
            how.get("text", str)(rows.to_csv(index=False, sep=how.get("sep", ","))).encode(how.get("encoding", "utf-8"))
        )
    recal("run", "--hub", hub)
    for ours, theirs in zip(stored(), clean, strict=True):
        assert_same(ours, theirs)


def test_a_forecast_file_with_no_rows_is_named(recal, hub):
    path = forecast_file(hub)
    path.write_text(path.read_text().splitlines()[0])
    assert f"{path.name} has a header and no rows" in recal("run", "--hub", hub)


def test_clean_files_keep_the_fast_path(recal, hub, monkeypatch):
    monkeypatch.delattr(staging.Staging, "_rewrite")
    assert "read 4 changed files" in recal("run", "--hub", hub)


@given(st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=8), st.sampled_from([1, 100, 1000]), st.booleans())
def test_numbers_are_read_right_or_refused(whole, divisor, comma):
    values = [n / divisor for n in whole]
    cells = [f"{x:,.{len(str(divisor)) - 1}f}".translate(SWAP if comma else {}) for x in values]
    try:
        read = number_reader("f.csv", {"value": enumerate(cells)}, ";")["value"]
    except RecalError:
        assert all(re.fullmatch(r"-?\d{1,3}[.,]\d{3}", cell) for cell in cells)
    else:
        assert [float(read(cell)) for cell in cells] == values


@given(
    st.lists(st.integers(0, 900), min_size=1, max_size=5),
    st.sampled_from(["%m/%d/%Y", "%d/%m/%Y", "%d.%m.%y", "%m/%d/%y", "%Y%m%d", "%B %d, %Y", "%a %d %b %Y 00:00"]),
)
def test_saturdays_are_read_right_or_refused(weeks, form):
    days = [date.fromordinal(date(2015, 1, 3).toordinal() + 7 * week) for week in weeks]
    cells = [day.strftime(form) for day in days]
    try:
        read, _ = date_reader("f.csv", {"date": enumerate(cells)}, ["date"], None, None)
    except RecalError:
        assert form[1] in "dm"
    else:
        assert [read(cell) for cell in cells] == [day.isoformat() for day in days]


def test_only_a_truly_ambiguous_date_is_refused(recal, hub):
    text = "date,location,target,observation\n01/03/2025,06,wk inc test hosp,5\n"  # a Saturday only if day-first
    Path("own.csv").write_text(text)
    recal("run", "--hub", hub, "--observations", "own.csv")
    assert str(query("from observations").target_end_date[0].date()) == "2025-03-01"
    Path("own.csv").write_text(text.replace("01/03", "04/10"))  # 4 October is a Saturday, 10 April is not
    recal("run", "--hub", hub, "--observations", "own.csv")
    Path("own.csv").write_text(text.replace("01/03", "02/05"))
    assert 'own.csv, line 2: the date "02/05/2025" is ambiguous' in recal(
        "run", "--hub", hub, "--observations", "own.csv", "--db", "new.duckdb", fails=True
    )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",06,", ",Calfornia,", "matches none"),
        ("2024-11-23", "2024-11-22", "not a Saturday"),
        ("2024-11-23", "1990-01-06", "limit of 30 years"),
        (",2025-01-01", ",", "as_of is empty"),
        ("hosp,", "hosp,x", "not a number"),
    ],
)
def test_a_bad_observation_is_named(recal, hub, old, new, cause):
    edit_line(hub / "target-data/time-series.csv", 3, old, new)
    said = recal("run", "--hub", hub, "--observations", hub / "target-data/time-series.csv", fails=True)
    assert "time-series.csv, line 3: " in said
    assert cause in said


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", b"", "empty"),
        ("a.csv", b"when,where\n1,2\n", "no column"),
        ("a.csv", b"PK\x03\x04...", "workbook"),
        ("a.csv", bytes(range(256)) * 9, "no column"),
        ("a.json", b'[{"date": "2025-01-04"}]', "it is JSON"),
        ("a.csv", b"<!DOCTYPE html><p>Sign in", "HTML page"),
        ("a.csv", limits.LFS_POINTER + b"v1\n", "git lfs pull"),
        ("a.csv", b"date,location,target,observation,observation\n", "two columns"),
        ("a.csv.gz", b"\x1f\x8b\x08 cut off", "cannot be unpacked"),
        ("a.xls", b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        ("a.parquet", b"PAR1 cut off", "cannot be read as Parquet"),
    ],
)
def test_a_file_that_is_not_data_is_named(recal, hub, name, content, cause):
    Path(name).write_bytes(content)
    assert re.search(f"(?s){name}.*{cause}", recal("run", "--hub", hub, "--observations", name, fails=True))
    assert not DB.exists()


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ROWS"])
def test_limits_are_enforced(recal, hub, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 100)
    assert "than the limit" in recal("run", "--hub", hub, fails=True)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ROWS"])
@pytest.mark.parametrize("name", ["own.csv.gz", "own.xlsx"])
def test_limits_hold_for_what_a_file_unpacks_to(recal, hub, monkeypatch, name, limit):
    rows = pd.concat([frames(1)[1][:1]] * 3000)
    rows.to_csv(name) if name.endswith("gz") else rows.to_excel(name)
    most = 100_000 if limit == "MAX_BYTES" else 2000
    assert Path(name).stat().st_size < 100_000
    monkeypatch.setattr(limits, limit, most)
    assert re.search(f"{name}.*than the limit", recal("run", "--hub", hub, "--observations", name, fails=True))


def test_a_stray_byte_leaves_the_rest_of_a_file_as_utf8(recal, hub):
    table = hub / "auxiliary-data/locations.csv"
    table.write_bytes(table.read_bytes().replace(b"Alabama", "Doña Ana".encode()).replace(b"Texas", b"Ca\xf1on"))
    assert "not all UTF-8" in recal("run", "--hub", hub)
    assert {"Doña Ana", "Cañon"} < set(query("from locations").location_name)
