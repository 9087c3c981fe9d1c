"""The part that each column plays, in tables that a rule could easily get wrong. No database is needed for that."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from recal import RecalError
from recal.hubs.description import describe
from recal.hubs.layout import HUBVERSE, OBSERVATIONS
from recal.hubs.pull import own_file
from recal.reading.cells.columns import Matcher
from recal.reading.contents import dates, periods, roles
from recal.reading.contents.melting import with_a_row_a_date
from recal.reading.contents.profile import Profile
from recal.reading.contents.told import Told
from recal.reading.files import sheets
from recal.settings import Settings, change
from recal.situation import ages
from support import WEEK, counts

ROWS = counts(40, ("Ash", "Birch"), last="2024-11-02").rename(columns={"count": "cases"})
DAY, ISO, SMALL = WEEK / 7, ROWS.date.dt.isocalendar(), np.random.default_rng(0).poisson(4, len(ROWS))
NUMBERED = ROWS.drop(columns="date").assign(year=ISO.year, week=ISO.week)
MONDAYS = ROWS.date - 5 * DAY


def told_of(rows, is_counts=True, **settings):
    rows.to_csv("counts.csv", index=False)
    description = describe(HUBVERSE, change(Settings(), settings), {})
    sheet = sheets.load(own_file(Path("counts.csv")), Matcher(OBSERVATIONS, description))
    return Told(Profile(with_a_row_a_date(sheet)), description, is_counts)


def headings(rows, ours, **options):
    return [column.heading for column in roles.decide(told_of(rows, **options)).by_our_names().get(ours, [])]


DATES = {
    "a last day": (NUMBERED.assign(week_ended=ROWS.date), {}, "week_ended"),
    "one of last year": (NUMBERED.assign(week_ended=ROWS.date - 52 * WEEK), {}, "week"),
    "one that is the same for two weeks": (NUMBERED.assign(period_end=ROWS.date + ISO.week % 2 * WEEK), {}, "week"),
    "a Monday": (NUMBERED.assign(pvm=MONDAYS), {}, "pvm"),
    "one beside a stated calendar": (NUMBERED.assign(pvm=MONDAYS), {"layout": {"calendar": "mmwr"}}, "week"),
    "one beside a named calendar": (NUMBERED.rename(columns={"week": "epi_week"}).assign(pvm=MONDAYS), {}, "epi_week"),
    "a last day beside a named calendar": (
        NUMBERED.rename(columns={"week": "epi_week"}).assign(end_date=ROWS.date + DAY),
        {},
        "end_date",
    ),
    "a last day in one word": (NUMBERED.assign(WKENDDATE=ROWS.date), {}, "WKENDDATE"),
    "eight digits under a word for cases": (
        ROWS.drop(columns="date").assign(confirm_date=ROWS.date.dt.strftime("%Y%m%d")),
        {},
        "confirm_date",
    ),
    "one beside forecasts": (NUMBERED.assign(pvm=MONDAYS), {"is_counts": False}, "week"),
    "a time with a short zone": (ROWS.assign(date=ROWS.date.dt.strftime("%Y/%m/%d 00:00:00+00")), {}, "date"),
}


@pytest.mark.parametrize("case", DATES)
def test_a_date_replaces_a_weeks_number_only_if_it_is_that_weeks(case):
    rows, options, expected = DATES[case]
    told = told_of(rows, **options)
    date = dates.of_rows(told)
    assert (date.heading, told.profile.kind(date)) == (expected, "date")


@pytest.mark.parametrize(("heading", "is_first_day"), [("week", True), ("cases", False)])
def test_one_monday_is_numbered_by_a_week_and_not_by_a_count(heading, is_first_day):
    told = told_of(pd.DataFrame({"date": ["2024-10-28"], heading: 44}))
    assert dates.are_numbered_mondays(told.profile, told.profile.named("date")) == is_first_day


VALUES = {
    "padded counts": (ROWS.assign(cases=[f"{n:02}" for n in SMALL], Dysentery=SMALL), "cases"),
    "a count that keeps to one number": (ROWS.assign(deaths=ROWS.location.map({"Ash": 1, "Birch": 2})), "deaths"),
    "a sum of something else": (ROWS.rename(columns={"cases": "cases_sum"}).assign(deaths=SMALL), "cases_sum"),
    "active tuberculosis": (ROWS.assign(active_tb_cases=SMALL), "active_tb_cases"),
    "a count with many marks": (ROWS.assign(cases=ROWS.cases.mask(ROWS.index % 4 == 0, -999), deaths=SMALL), "cases"),
    "marks and a correction": (ROWS.assign(cases=np.resize([-999] * 3 + [-1] + [9] * 8, 80), deaths=SMALL), "cases"),
    "a count headed as a flag is": (ROWS.rename(columns={"cases": "Provisional"}), "Provisional"),
    "populations by year": (ROWS.assign(**{"2020": 5100, "2024": 5300, "a": "x"}).iloc[:, ::-1], "cases"),
}


@pytest.mark.parametrize("case", VALUES)
def test_a_measure_is_not_taken_for_something_else(case):
    rows, heading = VALUES[case]
    assert heading in headings(rows, "observation")


def test_a_mark_of_yes_or_no_is_the_last_to_be_offered():
    with pytest.raises(RecalError) as error:
        headings(ROWS.rename(columns={"cases": "maara"}).assign(lippu=SMALL % 2).iloc[:, ::-1], "observation")
    assert [offer[0].value for offer in error.value.offers] == ["maara", "lippu"]


def test_a_label_within_the_places_is_a_finer_place():
    rows = pd.concat(ROWS.assign(loc=ROWS.location + end) for end in ("by", "ton")).rename(
        columns={"location": "Region"}
    )
    assert headings(rows, "location") == ["loc"]


def test_a_state_is_preferred_to_its_country_and_a_case_to_a_delay():
    cases = ROWS.loc[ROWS.index.repeat(3), ["date"]].reset_index(drop=True)
    cases = cases.assign(estado=np.resize(["Jalisco", "Puebla", "Peten"], len(cases)))
    assert headings(cases.assign(pais=np.where(cases.estado == "Peten", "GT", "MX")), "location") == ["estado"]
    with pytest.raises(RecalError) as error:
        headings(cases.assign(case_id=cases.index.map("c{}".format), days_to_hosp=np.resize(SMALL, 240)), "location")
    assert error.value.offers[0][0].value == "cases"


@pytest.mark.parametrize("order", [[0, 1], [1, 0]])
@pytest.mark.parametrize("step", [1, -1])
def test_seasons_may_come_in_either_order(order, step):
    seasons = [
        pd.DataFrame({"season": "2022-23", "week": [*range(45, 53), *range(1, 40)][::step]}),
        pd.DataFrame({"season": "2023-24", "week": [*range(40, 53), *range(1, 10)][::step]}),
    ]
    cells = dates.of_rows(told_of(pd.concat([seasons[at] for at in order]).assign(cases=7))).cells
    assert {"2022 week 45", "2023 week 39", "2023 week 40", "2024 week 9"} <= set(cells)


def test_a_later_season_may_lack_its_first_weeks():
    weeks = {"2022-23": [*range(40, 53), *range(1, 21)], "2023-24": [*range(43, 53), *range(1, 10)]}
    rows = pd.concat(pd.DataFrame({"season": season, "week": own, "cases": 7}) for season, own in weeks.items())
    assert {"2022 week 40", "2023 week 20", "2023 week 43"} <= set(dates.of_rows(told_of(rows)).cells)


@pytest.mark.parametrize(("step", "days"), [(7, [3, 6, 9, 20]), (1, [6, 6, 13]), (7, [6] + [13] * 19)])
def test_a_cases_long_illness_is_no_longer_period(step, days):
    starts = MONDAYS[0] + np.arange(80) * step * DAY
    rows = pd.DataFrame({"start": starts, "end": starts + np.resize(days, 80) * DAY})
    assert not periods.are_longer_than_a_week(told_of(rows).profile).any()


@pytest.mark.parametrize(
    ("groups", "is_all"), [("0-17|18-64|65+", True), ("09|19|29", True), ("0-4|5-17", False), ("18-64|65+", False)]
)
def test_the_sum_of_some_age_groups_is_all_ages_only_if_they_span_a_life(groups, is_all):
    assert ages.span_a_life(groups.split("|")) == is_all


@pytest.mark.parametrize(
    ("groups", "overlap"),
    [("18+|65+", True), ("<1|0-4", True), ("0-5|5-10", False), ("De 45 a 65|Mayores de 65", False), ("0|0-4", False)],
)
def test_age_groups_overlap_only_if_one_is_within_another(groups, overlap):
    assert ages.overlap(groups.split("|")) == overlap


def test_figures_beside_their_rolling_means_are_no_places_and_a_change_is_no_count():
    rows = ROWS[:40].drop(columns="location").rename(columns={"cases": "vardade"})
    assert headings(rows.assign(vardade_7day_avg=rows.vardade / 7), "observation") == ["vardade"]
    rows = ROWS.rename(columns={"cases": "admissions_7d"}).assign(admissions_7v7=SMALL - 4)
    assert headings(rows, "observation") == ["admissions_7d"]


def test_a_town_is_no_rolling_mean_and_a_flag_is_no_series():
    rows = ROWS.pivot(index="date", columns="location", values="cases").reset_index()
    rows = rows.assign(**{"Rolling Meadows": SMALL[:40], "INCOMPLETE": [0] * 38 + [7000] * 2})
    assert headings(rows, "observation") == ["Ash", "Birch", "Rolling Meadows"]


WIDE = ROWS.pivot(index="date", columns="location", values="cases").reset_index()
ONE = WIDE[["date"]].assign(sick=WIDE.Ash)
UNREAD = {
    "a rolling sum": (ONE.assign(sick_rolling=7 * ONE.sick), ["sick"]),
    "a sum of seven days": (ONE.assign(sick_seven_day=7 * ONE.sick), ["sick"]),
    "no remarks": (WIDE.assign(Remarks="Nil"), ["Ash", "Birch"]),
    "few remarks": (WIDE.assign(Events=["Nil"] * 38 + ["Fair", "Flood"]), ["Ash", "Birch"]),
    "a place with no case": (WIDE.assign(Cedar="Nil"), ["Ash", "Birch", "Cedar"]),
    "an age group's population": (
        WIDE[["date"]].assign(**{"cases_0-4": WIDE.Ash, "pop_0-4": 900 + WIDE.Birch, "inc_0-4": WIDE.Ash / 9}),
        ["cases_0-4", "inc_0-4"],
    ),
}


@pytest.mark.parametrize("case", UNREAD)
def test_a_column_that_counts_no_cases_is_not_read(case):
    rows, expected = UNREAD[case]
    assert headings(rows, "observation") == expected


@pytest.mark.parametrize("later", [range(1, 10), range(1, 40)])
@pytest.mark.parametrize("by", ["district", "season"])
def test_a_place_that_joins_late_in_a_season_does_not_move_its_start(later, by):
    seasons = [("Ash", "2022-23", range(30, 40)), ("Ash", "2023-24", [*range(40, 53), *later])]
    seasons += [("Birch", "2022-23", [*range(40, 53), *range(1, 40)]), ("Birch", "2023-24", [*range(40, 53), *later])]
    rows = pd.concat(pd.DataFrame({"season": season, "week": own, "district": place}) for place, season, own in seasons)
    if by == "season" and 35 not in later:
        rows = rows[rows.district == "Ash"]
    cells = dates.of_rows(told_of(rows.sort_values(by, kind="stable").assign(cases=7))).cells
    assert "2023 week 35" in cells
    assert "2022 week 35" not in cells


@pytest.mark.parametrize(
    ("other", "cells", "place"),
    [
        ("pais", ["MX"] * 19 + ["GT"], "estado"),
        ("pais", ["PE", "CL", "BO"], "pais"),
        ("departamento", ["Lima"] * 19 + ["Ica"], "departamento"),
        ("regiao", ["Sul", "Sul", "Norte", "Norte"] * 30 + [""] * 4, "estado"),
    ],
)
def test_an_estado_is_a_state_only_if_the_other_places_fit_it(other, cells, place):
    cases = ROWS.loc[ROWS.index.repeat(3), ["date"]]
    cases = cases.assign(estado=np.resize(["Aa", "Bb", "Cc", "Dd"], 240), **{other: np.resize(cells, 240)})
    assert headings(cases, "location") == [place]


@pytest.mark.parametrize("weeks", [1, 40])
def test_numbered_wards_are_no_weeks_beside_a_report_date(weeks):
    rows = pd.DataFrame({"report_date": WIDE.date} | {f"Ward {n}": WIDE.Ash + n for n in range(1, 24)})
    assert len(headings(rows[-weeks:], "observation")) == 23


def test_numbers_beside_many_report_dates_are_no_weeks():
    rows = pd.DataFrame({"report_date": WIDE.date} | {f"D{n}": WIDE.Ash + n for n in range(1, 24)})
    assert len(headings(rows, "observation")) == 23


def test_months_are_found_among_weeks_that_change_their_weekday():
    starts = WIDE.date + WIDE.index // 20 * DAY
    months = pd.date_range("2024-03-01", periods=8, freq="MS")
    rows = pd.DataFrame({"start": [*starts, *months], "end": [*(starts + 6 * DAY), *(months + 29 * DAY)], "cases": 5})
    assert periods.are_longer_than_a_week(told_of(rows).profile).tolist() == [False] * 40 + [True] * 8


@pytest.mark.parametrize("marks", [(0, 0), (0, 1), (0.0, 1.0), ("FALSE", "TRUE")])
def test_a_state_that_marks_outbreaks_is_no_place(marks):
    rows = ROWS[ROWS.location == "Ash"].drop(columns="location").assign(state=np.repeat(marks, [34, 6]))
    assert (headings(rows, "location"), headings(rows, "observation")) == ([], ["cases"])


def test_states_that_are_numbered_0_and_1_and_share_their_dates_are_places():
    rows = ROWS.assign(state=(ROWS.location == "Ash").astype(int)).drop(columns="location")
    assert headings(rows, "location") == ["state"]
