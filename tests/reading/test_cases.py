"""A row a case, and tallies by event and report date: they give vintages, and only their counts are kept."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from recal import RecalError, nowcast
from support import DB, WEEK, query

LAST, DAY = pd.Timestamp("2025-03-01"), pd.Timedelta(days=1)


def cases(count=1500, seed=0):
    """Return twelve weeks' cases, as far as they had been reported by the last Saturday."""
    random = np.random.default_rng(seed)
    onset = LAST - random.integers(0, 84, count) * DAY
    rows = pd.DataFrame({"onset": onset, "reported": onset + random.geometric(0.15, count) * DAY - DAY})
    rows = rows.assign(county=random.choice(["Ash", "Birch"], count), age=random.integers(1, 90, count))
    return rows[rows.reported <= LAST].reset_index(drop=True)


CASES = cases()


def week_of(days):
    return days + (5 - days.dt.day_of_week) % 7 * DAY


def counted(rows):
    return rows.groupby(week_of(rows.onset)).size().to_dict()


def known_on(stored, day):
    rows = stored.query(f"select target_end_date, sum(observation) as n from observations_as_of('{day:%F}') group by 1")
    return {week: n for week, n in rows.values if n}


SHAPES = {
    "cases": CASES,
    "unknown headings": CASES.rename(columns={"onset": "alkoi", "reported": "ilmoitus", "age": "vuodet"}).iloc[:, ::-1],
    "a case's number": CASES.assign(case_number=np.maximum(CASES.index, 1) * 3),
    "ones": CASES.assign(count=1),
    "tallies": CASES.groupby(["onset", "reported", "county"]).size().reset_index(name="n"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_vintage_counts_what_had_been_reported_and_no_more(stored, shape):
    stored.read(SHAPES[shape])
    for saturday in LAST - np.array([0, 1, 5, 9]) * WEEK:
        assert known_on(stored, saturday + 2 * DAY) == counted(CASES[CASES.reported <= saturday])
        assert known_on(stored, saturday + DAY) == counted(CASES[CASES.reported <= saturday - WEEK])
    assert stored.names("location") == ["Ash", "Birch"]


def test_a_first_file_of_cases_has_nowcasts():
    said = nowcast(CASES)
    newest = said[(said.target_end_date == LAST) & (said.level == 0.5)]
    assert (newest.value > 1.5 * newest.reported).tolist() == [True, True]


def test_cases_without_a_report_date_are_counted_by_week_and_a_week_that_is_cut_short_is_not(stored):
    rows = cases(4000).drop(columns=["reported", "county"]).assign(case_id=lambda rows: rows.index)
    stored.read(rows[rows.onset <= LAST - WEEK - 4 * DAY])
    assert stored.by_week() == counted(rows[rows.onset <= LAST - 2 * WEEK])
    stored.read(rows[rows.onset.between(LAST - WEEK - 3 * DAY, LAST - WEEK)])
    assert stored.by_week() == counted(rows[rows.onset <= LAST - WEEK])


def test_reports_of_a_week_that_is_not_over_start_no_week(stored):
    so_far = CASES[CASES.reported <= LAST - 4 * DAY]
    stored.read(so_far.drop(columns="county"))
    assert stored.by_week() == counted(so_far[so_far.onset <= LAST - WEEK])


def test_weekly_additions_and_weekly_totals_give_the_same_vintages(stored):
    weeks = pd.date_range(end=LAST, periods=8, freq="7D")
    added = pd.DataFrame(
        [
            (week, week + 3 * DAY + late * WEEK, n + at)
            for at, week in enumerate(weeks)
            for late, n in enumerate((60, 30, 5))
        ],
        columns=["reference_date", "report_date", "count"],
    ).query("report_date < '2025-03-08'")
    stored.read(added, "--name", "added")
    stored.read(added.assign(count=added.groupby("reference_date")["count"].cumsum()), "--name", "totals")
    text = "select target_end_date, as_of, observation from observation_vintages where hub = '{}' order by all"
    assert stored.query(text.format("added")).equals(stored.query(text.format("totals")))
    assert stored.values("hub = 'added'")[0] == 95


def test_rows_that_cannot_be_dated_are_counted_and_left_out(stored):
    rows = CASES.astype({"onset": str, "reported": str})
    rows.loc[:2, "onset"], rows.loc[3:4, "reported"] = ["", "Ada's note", "NA"], ""
    rows.loc[5:8, "reported"], rows.loc[9, "onset"] = "2024-12-01", "2004-12-01"
    stored.read(rows.drop(columns="county"))
    said = " ".join(stored.notes.warnings)
    for count, what in ((3, "no date"), (2, "no report date"), (4, "a report date before the event")):
        assert f"{count} rows of {len(rows):,} had {what}" in said
    assert "Ada" not in said
    assert stored.by_week() == counted(CASES[10:])


def test_a_later_export_may_withdraw_a_case_or_start_later_but_not_hold_only_the_new_ones(stored):
    rows = CASES.drop(columns="county")
    stored.read(rows[rows.reported <= LAST - WEEK])
    said, _ = stored.stop(rows[rows.reported > LAST - WEEK])
    assert "Export all the cases" in said
    late = rows.index[(rows.reported - rows.onset > 3 * WEEK) & (rows.onset > LAST - 7 * WEEK)]
    rows = rows.drop(late)
    stored.read(rows[rows.onset >= LAST - 8 * WEEK - DAY])
    assert len(late) > 3
    assert stored.by_week() == counted(rows)


@pytest.mark.parametrize(
    ("more", "first"),
    [
        ({"case_id": CASES.index, "doses": np.arange(len(CASES)) % 7 // 5 + 1}, "layout.rows=cases"),
        ({"case_id": CASES.index, "value": CASES.age / 3}, "layout.rows=cases"),
        ({"onset": CASES.onset.where(CASES.index % 2 == 0)}, "target_end_date=reported"),
        ({"entered": CASES.reported + 2 * DAY}, "as_of=reported"),
        ({"tauti": np.where(CASES.index % 2, "flu", "measles")}, "target=tauti"),
    ],
)
def test_what_a_list_leaves_open_is_offered(stored, more, first):
    _, commands = stored.stop(CASES.assign(**more))
    assert first in commands[0]
    assert sum(stored.follow(commands[0]).values()) == len(CASES)


def test_rows_that_share_a_date_are_added_only_when_told(stored):
    rows = CASES[["onset"]].assign(count=CASES.age % 3 + 1).query("onset < '2025-02-23'")
    _, commands = stored.stop(rows)
    assert sum(stored.follow(commands[0]).values()) == rows["count"].sum()


PERSONS = CASES.assign(
    name=[f"Secret {n}" for n in CASES.index],
    born=pd.Timestamp("1961-07-13") + CASES.index * DAY,
    clinic=np.where(CASES.index % 2, "Secret north", "Secret south"),
    age_group=np.where(CASES.age < 50, "Secret young", "Secret old"),
)


def test_nothing_of_a_case_but_its_count_is_kept_or_said(recal):
    PERSONS.to_csv("cases.csv", index=False)
    said = recal("run", "--counts", "cases.csv", "--method", "p", "--set", "since=2025-03-01")
    said += recal("check", "--counts", "cases.csv", "--where", "clinic=east", fails=True)
    assert query("select sum(observation) as n from observations").n.item() == len(CASES)
    for text in (said.encode(), *(path.read_bytes() for path in DB.parent.rglob("*") if path.is_file())):
        assert b"Secret" not in text
        assert b"1961-07" not in text


def test_a_list_without_headings_is_refused_without_quoting_it(stored):
    said, _ = stored.stop(PERSONS.to_csv(index=False, header=False))
    assert "no row of headings" in said
    assert "Secret" not in said


def test_dated_copies_of_a_list_are_not_added_up(stored):
    Path("lists").mkdir()
    for day in (LAST - WEEK, LAST):
        CASES[CASES.reported <= day].to_csv(f"lists/cases-{day + DAY:%F}.csv", index=False)
    assert sum(stored.follow("recal check --counts lists").values()) == len(CASES)


@pytest.mark.parametrize(
    ("given", "beside"), [("puerto-rico-cases", "puerto-rico"), ("mexico-city-tallies", "mexico-city")]
)
def test_real_cases_give_the_vintages_that_were_published(stored, real_data, given, beside):
    stored.follow(f"recal check --counts {real_data}/delays/{given}.parquet")
    pairs = stored.query(f"""
        select theirs.observation as theirs, ours.observation as ours
        from '{real_data}/delays/{beside}.parquet' as theirs
        asof join observation_vintages as ours using (target_end_date, as_of)""")
    assert len(pairs) > 4000
    assert pairs.ours.tolist() == pairs.theirs.tolist()


@pytest.mark.parametrize("days_in", [1, 3, 6])
def test_exports_made_in_the_middle_of_a_week_follow_each_other(stored, days_in):
    rows, days = CASES.drop(columns="county"), LAST - np.array([2, 1]) * WEEK + days_in * DAY
    for day in days:
        stored.read(rows[rows.reported <= day])
    assert not stored.notes.warnings
    for day in days:
        whole = rows[(rows.reported <= day) & (week_of(rows.onset) < day)]
        assert known_on(stored, day + 2 * DAY) == counted(whole)


def test_a_place_is_unknown_to_the_vintages_before_its_first_report(stored):
    late = pd.DataFrame({"onset": [LAST - 3 * DAY], "reported": LAST, "county": "Cedar", "age": 5})
    stored.read(pd.concat([CASES, late]))
    assert stored.query(f"from observations_as_of('{LAST:%F}') where location = 'Cedar'").empty
    assert stored.values("location = 'Cedar'") == [0] * 11 + [1]
    stored.read(
        pd.concat([CASES, late]).drop(columns="reported"), "--name", "undated", "--through", (LAST - WEEK).date()
    )
    assert not stored.values("location = 'Cedar' and hub = 'undated'")


@pytest.mark.parametrize("dropped", [[], ["reported"]])
def test_cases_that_are_given_a_place_later_count_once_and_an_address_is_no_place(stored, dropped):
    rows = CASES.drop(columns=dropped)
    stored.read(rows.assign(county=rows.county.mask(rows.index < 3, "").mask(rows.index == 5, "12 Elm Street")))
    assert (stored.names("location"), sum(stored.values("location = 'Unknown'"))) == (["Ash", "Birch", "Unknown"], 4)
    assert sum(stored.read(rows).values()) == len(rows)


def test_a_list_that_was_cut_at_a_date_gains_no_weeks_there(stored):
    rows = cases(6000).drop(columns="county")
    stored.read(rows[rows.onset.between(LAST - 10 * WEEK - DAY, LAST - 4 * WEEK)])
    assert stored.by_week() == counted(rows[rows.onset.between(LAST - 10 * WEEK + DAY, LAST - 4 * WEEK)])


def test_a_later_list_does_not_shorten_a_stored_week_or_change_into_a_table(stored):
    rows = CASES[["onset"]].assign(count=1)
    stored.read(rows).read(rows[rows.onset > LAST - 4 * WEEK - 3 * DAY])
    assert stored.by_week() == counted(CASES)
    assert "layout.rows=series" in stored.stop(rows.groupby("onset", as_index=False).sum())[1][0]


@pytest.mark.parametrize("heading", ["location", "state", "condition"])
@pytest.mark.parametrize("cells", [[f"Secret {n}" for n in CASES.index], np.where(CASES.age < 9, "Deceased", "Stable")])
def test_a_usual_heading_does_not_make_a_persons_details_a_place_or_a_disease(stored, heading, cells):
    stored.read(CASES.drop(columns="county").assign(**{heading: cells}))
    assert (stored.names("location"), stored.names("target")) == (["all"], ["cases"])


def test_a_column_named_as_the_vintage_is_not_added_up_for_a_few_corrections(stored):
    weeks = pd.date_range(end=LAST, periods=12, freq="7D")
    first = pd.DataFrame({"date": weeks, "as_of": weeks + 3 * DAY, "count": np.arange(12) % 3 + 4})
    stored.read(pd.concat([first, first.assign(as_of=first.as_of + WEEK, count=first["count"] - 1)]))
    assert stored.values() == (first["count"] - 1).tolist()


def test_rows_that_lost_their_places_are_asked_about_and_not_taken_for_corrections(stored):
    weeks = pd.date_range(end=LAST, periods=12, freq="7D")
    small = np.arange(12) % 3 + 20
    _, offers = stored.stop(pd.DataFrame({"date": weeks.repeat(2), "count": np.c_[5 * small, small].ravel()}))
    assert stored.follow(offers[0]).values() == (6 * small).tolist()


def test_a_heading_that_may_mean_a_status_gives_way_to_a_plain_one(stored):
    rows = CASES.rename(columns={"county": "Nombre departamento"})
    stored.read(rows.assign(Estado=np.where(rows.age > 60, "Ingresado", "En casa"))[["Estado", *rows]])
    assert stored.names("location") == ["Ash", "Birch"]


def test_tallies_are_not_dated_by_a_day_that_few_have_nor_stopped_by_their_grand_total(stored):
    rows = CASES.assign(sex=np.where(CASES.age % 2, "F", "M"), admitted=CASES.reported.where(CASES.age > 70))
    rows = rows.groupby(["county", "sex", "onset", "admitted"], dropna=False).size().reset_index(name="Case Count")
    _, commands = stored.stop(rows.to_csv(index=False) + f"Grand Total,Total,Total,Total,{len(CASES)}\n")
    assert sum(stored.follow(commands[0]).values()) == len(CASES)


def test_a_status_is_no_place_though_it_has_more_values_than_there_are_places(stored):
    rows = CASES.rename(columns={"county": "departamento"})
    stored.read(rows.assign(estado=np.resize(["Leve", "Grave", "Alta"], len(rows)))[["estado", *rows]])
    assert stored.names("location") == ["Ash", "Birch"]


def test_what_lies_within_a_place_of_tallies_is_not_stored(stored):
    rows = CASES.assign(laakari="Secret " + CASES.county + (CASES.age % 2).astype(str))
    rows = rows.groupby(["county", "laakari", "onset", "reported"]).size().reset_index(name="cases")
    assert stored.read(rows, "--set", "layout.rows=tallies").names("location") == ["Ash", "Birch"]


def test_a_case_in_a_week_53_is_no_padding(stored):
    rows = pd.DataFrame({"year": 2024, "week": np.resize(range(40, 54), 280), "case_id": range(280), "sex": "F"})
    assert "no MMWR week 53" in stored.stop(rows)[0]


def test_a_copy_of_a_years_sheet_is_not_counted_twice(stored):
    with pd.ExcelWriter("book.xlsx") as book:
        for title in ("2024", "2025", "2025 (2)"):
            CASES[CASES.onset.dt.year == int(title[:4])][:200].to_excel(book, sheet_name=title, index=False)
    with pytest.raises(RecalError, match="could each be the one"):
        stored.follow("recal check --counts book.xlsx")


def test_a_count_that_is_always_one_marks_a_list_of_cases(stored):
    rows = CASES.rename(columns={"onset": "發病日", "reported": "通報日", "county": "居住縣市", "age": "年齡"})
    rows = rows.assign(個案研判日=CASES.reported + DAY, 統計區=[f"Secret {n % 600}" for n in rows.index], 確定病例數=1)
    stored.read(rows)
    assert stored.names("location") == ["Ash", "Birch"]
    assert sum(stored.values()) == len(CASES)
    assert '"通報日" is the day of the report' in stored.description
