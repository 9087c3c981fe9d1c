"""A department's own export is read by what its columns hold, and each choice that it leaves is offered."""

import shlex
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from epiweeks import Week
from hypothesis import given
from hypothesis import strategies as st

from recal import RecalError
from recal.flows.cli import arguments
from recal.reading import offers
from recal.reading.cells.spellings import rough_dates
from recal.settings import Settings, change
from support import WEEK, counts

ROWS = counts(60, ("Ash", "Birch"), last="2025-03-01")
PLAIN = ROWS["count"].tolist()
WEEKS = [Week.fromdate(day) for day in ROWS.date]
YEAR, NUMBER = [week.year for week in WEEKS], [week.week for week in WEEKS]
FIRST_DAYS = ROWS.date - pd.Timedelta(days=6)
SEASONS = [f"{year - (number < 27)}/{year - (number < 27) - 1999}" for year, number in zip(YEAR, NUMBER, strict=True)]
MESES = [
    "enero",
    "febrero",
    "marzo",
    "abril",
    "mayo",
    "junio",
    "julio",
    "agosto",
    "septiembre",
    "octubre",
    "noviembre",
    "diciembre",
]


def table(columns):
    return pd.DataFrame(columns)


def with_line(rows, line, at):
    lines = rows.to_csv(index=False).splitlines()
    return "\n".join([*lines[:at], line, *lines[at:]])


SHAPES = {
    "plain headings": table({"week_ending": ROWS.date, "district": ROWS.location, "cases": PLAIN}),
    "unknown headings": with_line(table({"lkm": PLAIN, "alue": ROWS.location, "pvm": ROWS.date}), "Raportti,,", 0),
    "an unknown year and week": table({"év": YEAR, "hét": NUMBER, "megye": ROWS.location, "eset": PLAIN}),
    "a season and a week": table({"Season": SEASONS, "Week": NUMBER, "Area": ROWS.location, "Cases": PLAIN}),
    "first and last days": table({"von": FIRST_DAYS, "bis": ROWS.date, "Kreis": ROWS.location, "Fälle": PLAIN}),
    "a range": ROWS.assign(date=FIRST_DAYS.astype(str) + "/" + ROWS.date.astype(str)),
    "Sunday weeks": ROWS.assign(date=[f"{week.year}SunW{week.week}" for week in WEEKS]),
    "Spanish dates": ROWS.assign(date=[f"{day.day} de {MESES[day.month - 1]} de {day.year}" for day in ROWS.date]),
    "a column a week": table({"Season": SEASONS, "n": NUMBER, "Area": ROWS.location, "y": PLAIN})
    .pivot(index=["Season", "Area"], columns="n", values="y")[[*range(27, 53), *range(1, 27)]]
    .add_prefix("W")
    .reset_index(),
    "a column a year": table({"year": YEAR, "Week": NUMBER, "Area": ROWS.location, "y": PLAIN})
    .pivot(index=["Week", "Area"], columns="year", values="y")
    .reset_index(),
    "a code that is sometimes blank": ROWS.rename(columns={"location": "county"}).assign(
        fips=ROWS.location.map({"Ash": "48001"})
    ),
    "cells that could be headings": ROWS.rename(columns={"date": "temporal", "location": "geo"}).assign(
        of="iso_week", level="country"
    ),
    "weeks with a sign": table({"연도": YEAR, "주": [f"{n}주" for n in NUMBER], "지역": ROWS.location, "건수": PLAIN}),
    "Chinese weeks": ROWS.assign(date=list(map("{}年第{}週".format, YEAR, NUMBER))),
    "a place's coordinates and people": table(
        {
            "date": ROWS.date,
            "Area location": ROWS.location.map({"Ash": "POINT (-87.6 41.8)", "Birch": "POINT (-87.7 41.9)"}),
            "alue": ROWS.location,
            "borgere": ROWS.location.map({"Ash": 59_000, "Birch": 81_000}),
            "smittede": PLAIN,
        }
    ),
    "a rate and people tested": ROWS.rename(columns={"count": "NumberCasesPerWeek"}).assign(
        RateCasesPerWeek=ROWS["count"] / 7, cases_tested=9 * ROWS["count"]
    ),
    "a zone that sounds like a disease": ROWS.drop(columns="location").assign(
        itz=ROWS.location.map({"Ash": "FLU_NORTH", "Birch": "FLU_SOUTH"}), country_area=ROWS.location
    ),
    "a running sum beside it": ROWS.rename(columns={"count": "cases"}).assign(CasesSum=ROWS["count"].cumsum()),
    "a row a place for the cases of no date": pd.concat([ROWS, table({"location": ["Ash", "Birch"], "count": 9})]),
    "years to date among the weeks": pd.concat(
        [ROWS.assign(start=FIRST_DAYS), ROWS[5:30].assign(start=FIRST_DAYS[0], count=ROWS["count"].cumsum())]
    ).rename(columns={"date": "PeriodEndDate", "start": "PeriodStartDate"}),
    "a week 53 that pads its year": pd.concat(
        [
            table({"Year": YEAR, "Week": NUMBER, "Area": ROWS.location, "Cases": PLAIN}),
            table({"Year": [2024], "Week": 53, "Area": "Ash", "Cases": 0}),
        ]
    ),
    "a total that has the export's date": pd.concat([ROWS, table({"location": ["Total"], "count": sum(PLAIN)})]).assign(
        extracted="2025-03-05"
    ),
    "a row's number": ROWS.rename(columns={"count": "cases"}).assign(No=np.arange(len(ROWS)) + 1),
    "a tag row": with_line(ROWS, "#date,#adm1+name,#affected+infected", 1),
    "a column a date": ROWS.assign(date=ROWS.date.astype(str))
    .pivot(index="location", columns="date", values="count")
    .reset_index(),
    "other measures": ROWS.rename(columns={"count": "new_cases"}).assign(
        total_cases=ROWS.groupby("location")["count"].cumsum(),
        cases_per_100k=ROWS["count"] / 7,
        population=70_000,
        rain=0.3,
    ),
    "Delphi's V5": ROWS.rename(columns={"date": "reference_time", "location": "geo_value", "count": "value"}).assign(
        report_time=ROWS.date + WEEK / 7, geo_type="county"
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_plain_tables_values(stored, shape):
    stored.read(SHAPES[shape])
    assert stored.values() == PLAIN
    assert stored.names("location") == ["Ash", "Birch"]
    assert stored.names("target_end_date") == sorted(set(ROWS.date))


@given(st.dates(pd.Timestamp("1995-01-01").date(), pd.Timestamp("2090-01-01").date()))
def test_a_sunday_week_is_an_mmwr_week(day):
    week = Week.fromdate(day)
    assert list(rough_dates([f"{week.year}SunW{week.week}"]).values()) == [week.enddate()]


def test_a_header_of_two_rows_a_total_without_a_date_and_a_japanese_encoding(stored):
    stored.read("id,Week ending,Flu,,RSV,\n,,Cases,Deaths,Cases,Deaths\n1,2025-03-01,40,1,20,2\nTotal,,40,1,20,2\n")
    assert (stored.names("target")[1:3], stored.values()) == (["Flu Deaths", "RSV Cases"], [40, 1, 20, 2])
    rows = table(
        {"日付": ROWS.date, "都道府県名": ROWS.location.map({"Ash": "北海道", "Birch": "東京都"}), "患者数": PLAIN}
    )
    rows.to_csv("japan.csv", index=False, encoding="cp932")
    assert stored.follow("recal check --counts japan.csv --name japan").values("location = '東京都'") == PLAIN[60:]


def test_places_may_be_numbered_and_a_county_needs_its_state(stored):
    stored.read(table({"dato": ROWS.date, "knr": ROWS.location.map({"Ash": 301, "Birch": 302}), "smittet": PLAIN}))
    assert (stored.names("location"), stored.values()) == (["301", "302"], PLAIN)
    both = pd.concat(ROWS.rename(columns={"location": "county"}).assign(state=name) for name in ("Iowa", "Ohio"))
    stored.read(both, "--name", "both")
    assert stored.values("location = 'Birch, Ohio'") == PLAIN[60:]


def test_a_column_of_diseases_gives_targets_and_a_lone_one_a_title(stored):
    rows = SHAPES["plain headings"]
    stored.read(pd.concat([rows.assign(disease="mumps"), rows.assign(disease="measles", cases=rows.cases + 1)]))
    assert stored.values("target = 'mumps'") == PLAIN
    stored.read(ROWS.assign(disease="Mumps"), "--name", "lone")
    assert stored.query("select target, description from targets where hub = 'lone'").values.tolist() == [
        ["incidence", "Mumps"]
    ]


@pytest.mark.parametrize("dates", ["%Y-%m", "%Y-%m-01", "%b %Y", "%m/%Y"])
def test_monthly_data_are_refused(stored, dates):
    months = pd.date_range("2021-01", periods=40, freq="MS").strftime(dates)
    said, commands = stored.stop(table({"date": months, "count": range(40)}))
    assert "monthly" in said
    assert "needs weeks" in said
    assert not commands


def test_text_is_never_taken_for_counts_and_no_row_is_blamed(stored):
    said, _ = stored.stop(ROWS.drop(columns="count"))
    assert "seems to hold counts" in said
    assert "remove" not in said


def by(column, **parts):
    return pd.concat(ROWS.assign(**{column: name, "count": ROWS["count"] * factor}) for name, factor in parts.items())


TWICE = [2 * value for value in PLAIN]
NESTED = pd.concat(
    ROWS[ROWS.location == "Ash"].drop(columns="location").assign(geography=state, county=county, count=values)
    for state, county, values in [
        ("Iowa", "All", PLAIN[:60]),
        ("Iowa", "Polk", 7),
        ("Ohio", "All", PLAIN[60:]),
        ("Ohio", "Polk", 9),
    ]
)
FEW = table({"date": [f"2025-{n:02}" for n in range(1, 9)], "count": [5, 9, 4, 8, 3, 9, 2, 7]})
CHOICES = {  # the rows, any flags, and the values that following each offer gives
    "a measure": (ROWS.drop(columns="count").assign(tests=TWICE, detections=PLAIN), [], [PLAIN, TWICE]),
    "a group with a total": (by("sex", F=1, Total=2), [], [TWICE, PLAIN]),
    "groups without one": (by("sex", F=1, M=2), [], [[3 * value for value in PLAIN], PLAIN, TWICE]),
    "a total that only its figures show": (
        by("sex", N=1, M=2, Kaikki=3),
        ["--set", "layout.rows=tallies"],
        [[3 * value for value in PLAIN], PLAIN, TWICE],
    ),
    "an unknown label": (by("tauti", a=1, b=2), [], [PLAIN + TWICE, [3 * value for value in PLAIN], PLAIN]),
    "areas or parts": (NESTED, [], [PLAIN, PLAIN[:60] + [7] * 60]),
    "a column of text": (ROWS.assign(note=ROWS.location), ["--column", "observation=note"], [PLAIN]),
    "months or weeks": (FEW, [], [FEW["count"].tolist()] * 2),
    "the order of a date": ("date,count\n01/02/2024,5\n", [], [[5], [5]]),
    "a mistyped total": (ROWS, ["--set", "layout.total=Asj"], [PLAIN, PLAIN]),
}


@pytest.mark.parametrize("choice", CHOICES)
def test_each_offer_can_be_followed(stored, choice):
    rows, flags, expected = CHOICES[choice]
    said, commands = stored.stop(rows, *flags, name="it's here.csv")
    assert len(commands) == len(expected)
    assert "remove" not in said
    for at, (command, values) in enumerate(zip(commands, expected, strict=True)):
        assert stored.follow(f"{command} --name hub{at}").values(f"hub = 'hub{at}'") == values
    Path("recal.toml").write_text(said.partition("recal.toml:\n")[2])
    assert stored.follow("recal check --name kept").values("hub = 'kept'") == expected[0]


TEXT = st.text(st.characters(categories=("L", "N", "P", "S", "Zs"), exclude_characters="="), min_size=1, max_size=8)


@given(TEXT.map(str.strip).filter(bool), TEXT, TEXT)
def test_an_offer_keeps_any_text_through_a_shell_and_toml(heading, value, total):
    stated = {
        "counts": "a b.csv",
        "columns": {"location": value},
        "where": {f"x{heading}": [value]},
        "layout": {"total": total},
    }
    settings = change(Settings(), stated)
    words = shlex.split(offers.command(settings))[1:]
    assert arguments.settings_from(arguments.parser().parse_args(words)) == settings
    assert change(Settings(), tomllib.loads(offers.as_toml(settings))) == settings


def test_an_answer_is_remembered_by_runs_and_checks_and_a_change_stops(recal, up_to_issuing):
    rows = counts(8, ("Ash", "Birch")).rename(columns={"count": "detections"}).assign(tests=np.arange(16) % 5 + 900)
    rows.to_csv("counts.csv", index=False)
    assert "Try: recal check" in recal("run", "--counts", "counts.csv", fails=True)
    recal("run", "--counts", "counts.csv", "--column", "observation=tests", "--method", "p")
    said = recal("check", "--counts", "counts.csv")
    assert '"tests": new counts' in said
    assert '"tests": new counts' in recal("sql", "select description from how_read", "--format", "json").replace(
        '\\"', '"'
    )
    rows.drop(columns="tests").to_csv("counts.csv", index=False)
    assert "--column observation=detections" in recal("check", "--counts", "counts.csv", fails=True)


ISO = ROWS.date.dt.isocalendar()
SUNDAYS = sorted(set(ROWS.date + WEEK / 7))


@pytest.mark.parametrize("form", ["{}-U{:02}", "{} v {}", "Vuosi {} Viikko {:02}", "{}, settimana {}"])
def test_a_european_week_is_an_iso_week_in_any_language(stored, form):
    stored.read(ROWS.assign(date=list(map(form.format, ISO.year, ISO.week))))
    assert (stored.values(), stored.names("target_end_date")) == (PLAIN, SUNDAYS)


BESIDE_NUMBERS = {  # and the days by which their weeks end after the Saturday
    "Mondays": ({"date": FIRST_DAYS + WEEK / 7, "epiweek": ISO.week}, 1),
    "Mondays under another heading": ({"year": ISO.year, "week": ISO.week, "pvm": FIRST_DAYS + WEEK / 7}, 1),
    "Mondays of the next week's report": ({"date": ROWS.date + 2 * WEEK / 7, "epiweek": ISO.week}, 2),
    "first and last days": ({"year": YEAR, "week": NUMBER, "a": FIRST_DAYS - WEEK / 7, "b": ROWS.date - WEEK / 7}, -1),
    "the day of a bulletin": ({"year": YEAR, "week": NUMBER, "bulletin": ROWS.date + 5 * WEEK / 7}, 0),
}


@pytest.mark.parametrize("shape", BESIDE_NUMBERS)
def test_a_date_and_a_weeks_number_explain_each_other(stored, shape):
    columns, later = BESIDE_NUMBERS[shape]
    stored.read(ROWS.drop(columns="date").assign(**columns))
    assert stored.names("target_end_date") == sorted(set(ROWS.date + pd.Timedelta(days=later)))


def test_weeks_that_are_stored_as_ending_on_mondays_go_on_so(stored):
    rows = ROWS.assign(date=FIRST_DAYS + WEEK / 7)
    stored.read(rows[rows.date < rows.date.max()]).read(rows.assign(epiweek=ISO.week))
    assert stored.names("target_end_date") == sorted(set(rows.date))


def test_a_row_that_has_lost_its_date_is_no_row_of_unknown_date(stored):
    lost = ROWS.assign(date=ROWS.date.mask(ROWS.index == 5))
    for rows in (lost, lost[:60], pd.concat([ROWS, lost[5:6], lost[5:6]])):
        assert 'the date is ""' in stored.stop(rows)[0]


def test_a_week_53_with_cases_is_not_dropped_and_no_offer_leads_back(stored):
    said, commands = stored.stop(table({"Year": 2024, "Week": range(1, 54), "Cases": 7}))
    assert ("2024 has no MMWR week 53" in said, commands) == (True, [])


def test_a_blank_in_a_column_a_week_is_unknown(stored):
    wide = table({"Year": [2024], "Area": "Ash"} | {f"W{n}": None if n in (7, 53) else n % 2 + 1 for n in range(1, 54)})
    assert len(stored.read(wide).values()) == 51
    wide = wide.assign(Year=2020, W53=9, **{"Last updated": "2021-02-01"})
    assert stored.read(wide, "--name", "long").by_week("hub = 'long'")[pd.Timestamp("2021-01-02")] == 9


def test_numbers_that_name_places_and_ages_are_no_measures_and_all_ages_may_have_a_code(stored):
    rows = by("cl_age90", **{"0": 3, "09": 1, "19": 2})
    rows = table({"dep": rows.location.map({"Ash": 75, "Birch": 13}), "jour": rows.date, "P": rows["count"]}).assign(
        cl_age90=rows.cl_age90.to_numpy()
    )
    stored.read(rows[rows.jour < rows.jour.max()]).read(rows[rows.jour == rows.jour.max()])
    assert stored.names("target") == ["P", "P, ages 19", "P, ages 9"]
    assert stored.values("target = 'P' and location = '75'") == [3 * value for value in PLAIN[:60]]


@pytest.mark.parametrize("has_years", [True, False])
def test_a_workbook_may_have_a_sheet_a_year(stored, has_years):
    rows = table({"Year": YEAR, "Week": NUMBER, "Area": ROWS.location, "Cases": PLAIN})
    with pd.ExcelWriter("years.xlsx") as book:
        for year, own in rows.groupby("Year"):
            own = own.rename(columns={"Area": "location"} if year == 2024 else {})
            own.iloc[:, 0 if has_years else 1 :].to_excel(
                book, sheet_name=f"{year}{' (prov.)' * (year == 2025)}", index=False
            )
    assert stored.follow("recal check --counts years.xlsx").values() == PLAIN
    assert stored.names("target_end_date") == sorted(set(ROWS.date))


def test_other_sheets_that_are_alike_are_not_joined(stored):
    with pd.ExcelWriter("copies.xlsx") as book:
        for name in ("Data", "Backup"):
            ROWS[:3].to_excel(book, sheet_name=name, index=False)
    with pytest.raises(RecalError, match="could each be the one"):
        stored.follow("recal check --counts copies.xlsx")


def test_a_row_of_a_larger_area_takes_its_name(stored):
    rows = ROWS.drop(columns="location")
    stored.read(rows.assign(region=["Land"] * 60 + ["North"] * 60, district=[""] * 60 + ["Birch"] * 60))
    assert stored.values("location = 'Land'") == PLAIN[:60]


def test_a_sheet_of_data_is_preferred_to_summaries_of_its_years(stored):
    with pd.ExcelWriter("book.xlsx") as book:
        for year in ("2024", "2025"):
            table({"Summary": ["a"], "Sum": [9]}).to_excel(book, sheet_name=year, index=False)
        ROWS.to_excel(book, sheet_name="Data", index=False)
    assert stored.follow("recal check --counts book.xlsx").values() == PLAIN


@pytest.mark.parametrize("titles", [("2024 (flu)", "2025 (RSV)"), ("2025", "2025 (prov.)")])
def test_sheets_that_may_be_of_other_things_are_not_joined(stored, titles):
    with pd.ExcelWriter("book.xlsx") as book:
        for title in titles:
            ROWS.to_excel(book, sheet_name=title, index=False)
    with pytest.raises(RecalError, match="could each be the one"):
        stored.follow("recal check --counts book.xlsx")


def test_a_years_notes_are_passed_over(stored):
    rows = ROWS.set_axis(["Datum", "Kreis", "Anzahl"], axis=1)
    with pd.ExcelWriter("book.xlsx") as book:
        for year, own in rows.groupby(rows.Datum.dt.year):
            own.to_excel(book, sheet_name=str(year), index=False)
        table({"Hinweis": ["neu"]}).to_excel(book, sheet_name="2025 (Hinweise)", index=False)
    assert stored.follow("recal check --counts book.xlsx").values() == PLAIN
