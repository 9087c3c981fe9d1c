"""What a value is: running totals, rolling sums, rates, zeros that have no row, totals and ages."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recal.reading.contents import movement, totals
from support import WEEK, counts, weekly

LAST = pd.Timestamp("2025-03-01")
RANDOM = np.random.default_rng(0)
DAYS = pd.Series(RANDOM.poisson(40 + 25 * np.sin(np.arange(217) / 20)), pd.date_range(end=LAST, periods=217))
WEEKS = DAYS.resample("W-SAT").sum()
WORKDAYS = DAYS[DAYS.index.day_of_week < 5]
ROWS = counts(40, ("Ash", "Birch", "Cedar"))


def table(series, heading="count"):
    return series.dropna().rename_axis("date").reset_index(name=heading)


SHAPES = {  # the rows, the weeks that they give, and their unit
    "a weekly running total": (table(WEEKS.cumsum(), "cumulative_cases"), WEEKS[1:], "count"),
    "a daily one with no such heading": (table(DAYS.cumsum()), WEEKS[1:], "count"),
    "one that starts again each year": (table(DAYS.groupby(DAYS.index.year).cumsum(), "ytd"), WEEKS[1:], "count"),
    "one of workdays, less a holiday": (
        table(WORKDAYS.cumsum().drop("2024-12-25"), "cum"),
        WORKDAYS.resample("W-SAT").sum()[1:],
        "count",
    ),
    "a rolling sum": (table(DAYS.rolling(7).sum()), WEEKS, "count"),
    "a rolling mean": (table(DAYS.rolling(7).mean().round(2), "cases_7day_avg"), WEEKS, "count"),
    "a smoothed count": (table(DAYS.rolling(7).mean().round(3), "cases_smoothed"), WEEKS, "count"),
    "a rolling mean of rates": (table((DAYS / 9).rolling(7).mean().round(6), "smoothed"), WEEKS / 63, "rate"),
    "a 7-day incidence": (table(DAYS.rolling(7).sum() / 4, "incidence_7day_per_100k"), WEEKS / 4, "rate"),
    "a daily rate's average": (table((DAYS / 9).rolling(7).mean().round(6), "ili_7day_avg"), WEEKS / 63, "rate"),
    "a total in one word": (table(WEEKS.cumsum(), "Cumcases"), WEEKS[1:], "count"),
    "a daily share": (table(DAYS / 4, "percent_positive"), WEEKS / 28, "percent"),
    "workdays only": (table(WORKDAYS), WORKDAYS.resample("W-SAT").sum(), "count"),
    "a whole-number rate": (table(WEEKS, "Inzidenz"), WEEKS, "rate"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_kind_of_value_gives_its_weeks(stored, shape):
    rows, expected, unit = SHAPES[shape]
    assert stored.read(rows).by_week() == pytest.approx(expected.to_dict())
    [target] = stored.query("from targets").itertuples()
    assert target.unit == unit
    assert "cum" not in target.description.lower()


def test_a_running_total_survives_a_slip_a_gap_and_a_correction(stored):
    total = pd.Series([100, 110, 125, 0, 0, 150, 160, np.nan, 190, 80, 85, 95, 99, 101], WEEKS.index[:14])
    assert stored.read(table(total, "cumulative")).values() == [10, 15, 10, -110, 5, 10, 4, 2]


def test_a_doubtful_running_total_is_asked_about_once(stored):
    rows = table(pd.Series(RANDOM.integers(3000, 6000, 20).cumsum(), WEEKS.index[:20]))
    _, (running, new) = stored.stop(rows[:-1])
    assert stored.follow(f"{new} --name new").values("hub = 'new'") == rows["count"][:-1].tolist()
    stored.follow(running).read(rows[-2:])
    assert stored.values("hub = 'counts'") == rows["count"].diff()[1:].tolist()
    assert "layout.values=new" in stored.stop(table(WEEKS))[1][0]


def test_a_short_series_that_never_falls_is_read_as_it_stands_with_a_warning(stored):
    assert stored.read(weekly(Ash=[3, 7, 15, 29, 61, 120])).values()[-1] == 120
    assert "layout.values=running-total" in stored.notes.warnings[0]


def test_a_sum_of_fourteen_days_is_refused(stored):
    assert "weeks overlap" in stored.stop(table(DAYS.rolling(14).sum(), "cases_14_days"))[0]


def measure(values, daily):
    found = movement.measure_of(np.array([values], float), "", daily=daily, unit="count", averages_rates=True)
    return found.measure


@given(st.floats(1, 5000), st.floats(-0.1, 0.7), st.integers(4, 16), st.integers(0, 99))
def test_an_outbreak_is_not_taken_for_a_running_total(start, growth, weeks, seed):
    assert (
        measure(np.random.default_rng(seed).poisson(start * np.exp(growth * np.arange(weeks))), False) == movement.NEW
    )


@pytest.mark.parametrize("places", [3, 20])
def test_long_steady_growth_in_many_places_is_not_asked_about(places):
    means = 3000 * 1.12 ** np.arange(-29.0, 1)
    draws = (np.random.default_rng(seed).poisson(means, (places, 30)).astype(float) for seed in range(40))
    found = [movement.measure_of(each, "count", daily=False, unit="count", averages_rates=False) for each in draws]
    assert sum(each.measure != movement.NEW for each in found) <= 1


@given(st.floats(3, 500), st.integers(0, 99))
def test_a_year_of_days_is_never_taken_for_another_kind(size, seed):
    days = pd.Series(np.random.default_rng(seed).poisson(size * np.exp(np.sin(np.arange(365) / 40))))
    assert measure(days, True) == movement.NEW
    assert measure(days.rolling(7).sum()[6:], True) == movement.SEVEN_DAYS
    assert measure(days.cumsum(), True) == movement.RUNNING


def test_weeks_that_change_their_last_day_stay_one_series(stored):
    dates = WEEKS.index + np.where(np.arange(len(WEEKS)) < 20, -1, 1) * pd.Timedelta(days=1)
    stored.read(table(WEEKS.set_axis(dates)))
    assert stored.by_week() == WEEKS.set_axis(WEEKS.index + pd.Timedelta(days=1)).to_dict()


SPARSE = weekly(
    Ash=[9, 30, 14, 8, 3, 1, 0, 2, 25, 0], Birch=[0, 1, 0, 0, 1, 0, 2, 7, 19, 41], Cedar=[1, 0, 0, 0, 1, 0, 1, 0, 0, 0]
)


def test_a_week_without_a_row_has_no_case_where_the_file_has_no_zeros(stored):
    with_cases = SPARSE[SPARSE["count"] > 0]
    stored.read(with_cases[with_cases.date < LAST])
    stored.read(with_cases[with_cases.date == LAST])
    assert stored.values() == SPARSE["count"].tolist()
    stored.read(with_cases.iloc[[0, 7]])  # two rows that are sent again say nothing of the weeks between them
    assert stored.values() == SPARSE["count"].tolist()
    stored.read(with_cases.drop(index=5))  # the whole file does
    assert stored.by_week("location = 'Ash'")[LAST - 4 * WEEK] == 0


@pytest.mark.parametrize(
    ("rows", "flags"),
    [
        (SPARSE.iloc[:-3], []),
        (SPARSE[SPARSE["count"] > 0], ["--set", "layout.missing=unknown"]),
        (ROWS.drop(index=[5, 6, 119]), []),
    ],
)
def test_otherwise_it_is_unknown(stored, rows, flags):
    assert stored.read(rows, *flags).values() == rows["count"].tolist()


def test_a_large_place_that_stops_reporting_is_not_given_zeros(stored):
    stored.read(pd.concat([SPARSE[SPARSE["count"] > 0], weekly(last=LAST - 2 * WEEK, City=[300] * 8)]))
    assert stored.values("location = 'City'") == [300] * 8


def test_a_flagged_dash_is_zero_and_another_flag_is_not(stored):
    rows = weekly(Ash=[4, None, 6, None, 3]).assign(flag=["-", "-", "", "N", "-"])
    stored.read(rows.rename(columns={"count": "Current week", "flag": "Current week, flag"}))
    assert stored.values() == [4, 0, 6, 3]


def test_a_suppressed_count_is_small_and_is_marked_so(stored):
    stored.read(weekly(Ash=["0", "<5", "12", "1-4", "*", "7"]))
    assert stored.values() == [0, 2, 12, 2, 7]
    assert stored.query("from targets").suppressed_below.item() == 5


def with_sum(rows, name, of=None):
    parts = rows[rows.location.isin(of or rows.location)]
    return pd.concat([rows, parts.groupby("date", as_index=False)["count"].sum().assign(location=name)])


def marked(stored, flag):
    return stored.query(f"from locations where {flag} order by location").location.tolist()


def test_the_total_and_a_subtotal_are_found_by_their_values_and_stay(stored):
    rows = with_sum(with_sum(counts(40, ("A", "B", "C", "D")), "Land"), "West", of=["A", "B"])
    stored.read(rows[rows.date < LAST]).read(rows[rows.date == LAST])
    assert (marked(stored, "is_total"), marked(stored, "is_subtotal")) == (["Land"], ["West"])
    assert marked(stored, "scored") == ["A", "B", "C", "D"]
    assert not marked(stored.read(rows, "--set", "layout.total=none"), "is_total or is_subtotal")


def test_a_total_can_be_named_or_added(stored):
    assert marked(stored.read(ROWS, "--set", "layout.total=birch"), "is_total") == ["Birch"]
    stored.read(ROWS[ROWS.date < LAST].drop(index=0), "--set", "layout.total=sum", "--name", "added")
    for rows in (ROWS[ROWS.date == LAST], ROWS[-2:]):  # one place's rows are no total
        stored.read(rows, "--name", "added")
    assert stored.values("location = 'Total'") == ROWS.groupby("date")["count"].sum()[1:].tolist()


def test_a_total_among_its_parts_shows_a_rate(stored):
    wide = ROWS.pivot(index="date", columns="location", values="count") * [1, 2, 3]
    stored.read(wide.assign(Land=(wide @ [0.5, 0.3, 0.2]).round()).reset_index())
    assert (marked(stored, "is_total"), stored.query("from targets").unit.item()) == (["Land"], "rate")


@given(st.integers(0, 999), st.floats(1, 3000))
def test_a_place_as_large_as_the_others_together_is_not_their_total(seed, size):
    frame = pd.DataFrame(np.random.default_rng(seed).poisson(size * np.array([[2], [1], [1]]), (3, 30)), list("abc"))
    assert totals.find([frame], {}, by_values=True) == (None, set())


def test_a_states_row_all_is_the_state_and_its_counties_name_their_area(stored):
    rows = ROWS.assign(county=ROWS.location.replace("Ash", "All"), geography="Texas", hsa="Coast").drop(
        columns="location"
    )
    rows = rows.assign(count=(rows["count"] / 100).mask(rows.county == "Cedar"))
    stored.read(rows.rename(columns={"count": "percent_visits_rsv"}), "--column", "location=county")
    places = stored.query("select location_name, abbreviation, is_total, figure_of from locations order by location")
    assert places.fillna("").values.tolist() == [
        ["Texas", "TX", True, ""],
        ["Birch", "", False, "Coast"],
        ["Cedar", "", False, "Coast"],
    ]
    assert '"Cedar" has no data' in stored.notes.warnings[0]


def test_age_groups_are_series_of_their_own(stored):
    groups = {"00+": 6, "00-14": 1, "15 to 59 years": 2, "60+": 3, "unknown": 1}
    stored.read(
        pd.concat(ROWS.assign(ika=name, count=ROWS["count"] * n) for name, n in groups.items()), "--target", "flu"
    )
    assert stored.names("target") == ["flu", "flu, ages 0-14", "flu, ages 15-59", "flu, ages 60+"]
    assert stored.values("target = 'flu, ages 60+'") == (3 * ROWS["count"]).tolist()


def test_headings_may_hold_ages_and_places(stored):
    ends = ["overall", "0-4", "65+", "North", "South", "East"]
    stored.read(
        table(WEEKS)
        .drop(columns="count")
        .assign(**{f"Flu visits {end}": WEEKS.to_numpy() + at for at, end in enumerate(ends)})
    )
    assert stored.names("target") == ["Flu visits", "Flu visits, ages 0-4", "Flu visits, ages 65+"]
    assert stored.values("location = 'South'") == (WEEKS + 4).tolist()
    assert marked(stored, "is_total") == ["all"]


def test_a_named_target_is_forecast_with_its_age_groups(recal, up_to_issuing):
    rows = counts(8, ("Ash",))
    pd.concat([rows.assign(age="0-17"), rows.assign(age="18+")]).to_csv("counts.csv", index=False)
    said = recal("run", "--counts", "counts.csv", "--target", "flu", "--method", "p", "--set", "since=2025-03-01")
    assert all(f"flu, ages {ages}: 1 new round" in said for ages in ("0-17", "18+"))


@pytest.mark.parametrize("headings", ["Allen|Jay|Wells", "Cape Cod|Day|Fall River|Long Beach", "Beds|Lyme|York"])
def test_a_place_is_not_mistaken_for_a_word_in_its_name(stored, headings):
    wide = counts(30, headings.split("|")).pivot(index="date", columns="location", values="count")
    stored.read(wide.reset_index())
    assert (stored.names("location"), marked(stored, "is_total")) == (list(wide), [])


def test_running_totals_that_start_alike_have_no_total():
    frame = pd.DataFrame(1000 + RANDOM.poisson([[2], [10], [0.3]], (3, 200)).cumsum(axis=1), list("abc"))
    assert totals.find([frame], {}, by_values=True) == (None, set())


def test_a_dash_among_large_counts_is_not_zero(stored):
    stored.read(weekly(City=["330", "310", "-"], Village=["1", "-", "2"]))
    assert stored.values() == [330, 310, 1, 0, 2]


def test_blanks_are_no_sign_of_zeros_and_zeros_end_the_habit(stored):
    stored.read(SPARSE.assign(count=SPARSE["count"].replace(0, None)).drop(index=2), "--name", "blanks")
    assert 0 not in stored.values("hub = 'blanks'")
    stored.read(SPARSE[SPARSE["count"] > 0]).read(weekly(last=LAST + 2 * WEEK, Ash=[0, 1], Birch=[30]))
    assert LAST + WEEK not in stored.by_week("hub = 'counts' and location = 'Birch'")


def test_one_places_file_leaves_the_others_past_alone(stored):
    with_cases = SPARSE[SPARSE["count"] > 0]
    stored.read(with_cases).read(with_cases[with_cases.location != "Cedar"])
    assert stored.values() == SPARSE["count"].tolist()


def test_rates_are_not_added_up(stored):
    assert "cannot be added up" in stored.stop(ROWS.assign(target="flu rate"), "--set", "layout.total=sum")[0]


def test_daily_fractions_of_cases_are_summed_in_every_file(stored):
    rows = table(DAYS + 0.5, "cases")
    assert stored.read(rows[:-7]).read(rows).by_week() == (WEEKS + 3.5).to_dict()


def test_a_last_date_that_comes_early_is_no_whole_week(stored):
    rows = table(WEEKS)
    rows.loc[len(rows) - 1, "date"] -= pd.Timedelta(days=3)
    assert "is not a Saturday" in stored.stop(rows)[0]


def test_a_newest_week_that_lacks_a_day_is_named(stored):
    stored.read(table(WORKDAYS.drop("2025-02-27")))
    assert "lacks a day of its newest week, to 2025-03-01" in stored.notes.warnings[0]


def test_tallies_by_age_give_all_ages_too(stored):
    rows = pd.concat(ROWS.assign(age=ages, sex=sex) for ages in ("0-17", "18+") for sex in "FM")
    stored.read(rows, "--set", "layout.rows=tallies")
    assert stored.values("target = 'incidence'") == (4 * ROWS["count"]).tolist()


def test_a_running_total_on_irregular_days_goes_by_each_weeks_last_report(stored):
    total = DAYS.cumsum()[np.random.default_rng(1).random(len(DAYS)) < 0.5].drop(LAST, errors="ignore")
    total = total[(total.index < "2024-10-06") | (total.index > "2024-10-12")]
    last = table(total, "total").set_index(total.index).resample("W-SAT").last().diff()
    expected = last.total[last.date.dt.days.between(6, 8)].drop(LAST, errors="ignore")  # a report may be yet to come
    assert stored.read(table(total, "cumulative")).by_week() == expected.to_dict()
    assert "irregular" in stored.description


def test_a_vintage_may_hold_only_the_days_that_changed(stored):
    days = table(DAYS[-7:])
    first = days.assign(as_of=days.date + WEEK / 7)
    revised = days.iloc[[1, 4]].assign(count=days["count"] + 10, as_of=[LAST + WEEK, LAST + 2 * WEEK])
    stored.read(pd.concat([first, revised]))
    known = stored.query("select as_of, observation from observation_vintages order by as_of")
    assert known.values.tolist() == [
        [LAST + WEEK / 7, WEEKS[LAST]],
        [LAST + WEEK, WEEKS[LAST] + 10],
        [LAST + 2 * WEEK, WEEKS[LAST] + 20],
    ]
    assert not stored.notes.warnings
    assert stored.read(revised[:1].assign(as_of=LAST + 3 * WEEK)).values() == [WEEKS[LAST] + 20]  # a day is no week


def test_a_whole_copy_takes_no_day_from_the_one_before(stored):
    first = table(DAYS[-7:]).assign(as_of=LAST + WEEK)
    moved = first[1:].assign(as_of=LAST + 2 * WEEK, count=first["count"] + 5)
    assert stored.read(pd.concat([first, moved])).values() == [WEEKS[LAST]]


def test_blanks_that_may_be_zeros_are_warned_of_and_the_answer_is_kept(stored):
    wide = SPARSE.pivot(index="date", columns="location", values="count").replace(0, None).reset_index()
    [warning] = stored.read(wide[:-1]).notes.warnings
    assert "layout.missing=zero-and-blank" in warning
    stored.read(wide[:-1], "--set", "layout.missing=zero-and-blank", "--name", "zeros").read(wide, "--name", "zeros")
    assert stored.values("hub = 'zeros'") == SPARSE["count"].tolist()
    assert not stored.read(ROWS.assign(count=ROWS["count"].mask(ROWS.index % 9 == 0)), "--name", "large").notes.warnings


def test_a_place_goes_by_its_commonest_spelling(stored):
    stored.read(ROWS.assign(location=["ASH.", *ROWS.location[1:]]))
    assert stored.names("location") == ["Ash", "Birch", "Cedar"]


@pytest.mark.parametrize(("mark", "rows"), [("X", 1), ("..", 1), ("k.A.", 5)])
def test_a_sources_own_mark_is_unknown(stored, mark, rows):
    assert stored.read(weekly(Ash=[7, 9, 8, 6, 9, 7, *[mark] * rows])).values() == [7, 9, 8, 6, 9, 7]
    assert f"taken as missing ({rows} in all)" in stored.notes.warnings[0]


def test_a_total_that_runs_from_an_earlier_day_is_found(stored):
    rows = with_sum(ROWS, "Land")
    rows["cumulative"] = rows.groupby("location")["count"].cumsum() + np.where(rows.location == "Land", 9000, 0)
    assert marked(stored.read(rows.drop(columns="count")), "is_total") == ["Land"]


def test_age_groups_that_overlap_are_not_added_up(stored):
    stored.read(pd.concat(ROWS.assign(age=ages) for ages in ("0-17", "18+")))
    assert "layout.rows=tallies" in stored.description
    rows = pd.concat(ROWS.assign(age=ages) for ages in ("0-17", "18+", "65+"))
    assert not stored.read(rows, "--set", "layout.rows=tallies", "--name", "b").values("target = 'incidence'")


def test_a_regular_running_total_needs_the_day_that_closes_its_week(stored):
    weeks = stored.read(table(DAYS.cumsum().drop(LAST - 3 * WEEK), "cumulative")).by_week()
    assert weeks == WEEKS[1:].drop([LAST - 3 * WEEK, LAST - 2 * WEEK]).to_dict()


def test_one_place_that_falls_alone_has_not_started_again(stored):
    rows = weekly("2025-07-05", Ash=range(1000, 2500, 100), Unknown=[*range(10, 130, 10), 139, 20, 25])
    assert stored.read(rows, "--set", "layout.values=running-total").values("location = 'Unknown'")[-2:] == [-119, 5]


def test_many_blanks_that_may_be_zeros_are_asked_about_and_one_is_not(stored):
    rows = weekly(Ash=np.resize([1, 0, 2, 1, 0], 60), Birch=np.resize([3, 1, 2], 60)).reset_index(drop=True)
    _, (zero, unknown) = stored.stop(rows.assign(count=rows["count"].replace(0, None)))
    assert stored.follow(zero).values() == rows["count"].tolist()
    assert 0 not in stored.follow(f"{unknown} --name b").values("hub = 'b'")
    with_cases = rows[rows["count"] > 0]
    stored.read(with_cases.assign(count=with_cases["count"].mask(with_cases.index == 70)), "--name", "c")
    assert stored.values("hub = 'c' and location = 'Ash'") == rows["count"][:60].tolist()


def test_nil_is_zero_and_a_word_in_one_row_is_a_slip(stored):
    assert stored.read(weekly(Ash=["Nil", "4", "Nil", "Nil"]).assign(b="x")).values() == [0, 4, 0, 0]
    assert "which is not a number" in stored.stop(weekly(Ash=["4", "fvie", "6"]))[0]


def test_a_column_that_marks_the_newest_rows_is_heeded_until_it_is_answered(stored):
    rows = table(WEEKS).assign(provisional=WEEKS.index > LAST - 2 * WEEK)
    assert "incomplete=2" in stored.read(rows).notes.warnings[0]
    doubted = "select flatten(list(choices)) as targets from recal_store.readings where aspect like 'doubt: %'"
    assert list(stored.query(doubted).targets[0]) == ["incidence"]
    assert not list(stored.read(rows, "--set", "incomplete=2").query(doubted).targets[0])


def test_the_sum_of_the_childrens_groups_is_not_all_ages(stored):
    groups = {"Pediatric": 3, "0-4": 1, "5-17": 2}
    stored.read(pd.concat(ROWS.assign(age=name, count=ROWS["count"] * n) for name, n in groups.items()))
    assert "incidence" not in stored.names("target")


def test_an_offer_for_one_doubtful_column_does_not_change_the_others(stored):
    rows = table(WEEKS[:20], "cases").assign(deaths=np.random.default_rng(0).integers(3000, 6000, 20).cumsum())
    _, (running, _) = stored.stop(rows)
    assert stored.follow(running).values() == rows.deaths.diff()[1:].tolist()


def test_a_vintage_with_most_days_changed_keeps_the_others(stored):
    first = table(DAYS[-7:]).assign(as_of=LAST + WEEK)
    revised = first[3:].assign(as_of=LAST + 2 * WEEK, count=first["count"] + 5)
    assert stored.read(pd.concat([first, revised])).values() == [WEEKS[LAST] + 20]


def test_a_later_vintage_has_no_say_in_how_an_earlier_one_is_read(stored):
    first = table(DAYS[-14:]).assign(as_of=LAST + WEEK)
    early = pd.concat([first, first[1:].assign(as_of=LAST + 2 * WEEK, count=first["count"] + 5)])
    stored.read(early).read(pd.concat([early, table(DAYS).assign(as_of=LAST + 3 * WEEK)]), "--name", "later")
    known = f"select target_end_date, observation from observations_as_of('{LAST + 2.5 * WEEK:%F}') where hub = '{{}}'"
    for hub in ("counts", "later"):
        weeks = dict(stored.query(known.format(hub)).values)
        assert weeks == {LAST - WEEK: WEEKS[LAST - WEEK], LAST: WEEKS[LAST] + 35}


@pytest.mark.parametrize(
    ("totals", "weeks"),
    [
        ({"Ash": [900, 990, 80, 170, 260], "Birch": [60, 66, 70, 5, 9]}, [6, 5, 4]),
        ({"Ash": [900, 990, 80, 170, 260], "Birch": [12, 25, 30, 70, 120]}, [13, 40, 50]),
        ({"Ash": [900, 990, 80, 170, 260], "Birch": [20, 30, 18, 30, 45]}, [10, 18, 12, 15]),
        ({"Ash": [900, 990, 80, 170, 260], "Birch": [1, 2, 3, 3, 5]}, [1, 3, 0, 2]),
    ],
    ids=["a week late", "an outbreak, or never", "by a small fall", "past its last total"],
)
@pytest.mark.parametrize("last", ["2025-01-18", "2025-07-19"])
def test_each_place_starts_again_in_its_own_time(stored, totals, weeks, last):
    assert (
        stored.read(weekly(last, **totals), "--set", "layout.values=running-total").values("location = 'Birch'")
        == weeks
    )


def test_a_place_may_start_again_in_january_though_the_sum_hardly_falls(stored):
    rows = weekly("2025-01-18", Ash=range(900, 1400, 100), Birch=[60, 66, 70, 5, 9])
    assert stored.read(rows, "--set", "layout.values=running-total").values("location = 'Birch'") == [6, 4, 5, 4]


def test_blanks_never_stop_a_source_that_is_stored(stored):
    rows = weekly(Ash=np.resize([1, None, 2, 1, None], 60), Birch=np.resize([3, 1, 2], 60))
    stored.read(rows[rows.date < LAST - 40 * WEEK]).read(rows)
    assert "layout.missing=zero-and-blank" in stored.notes.warnings[0]


def test_a_mark_on_a_whole_year_offers_nothing_and_one_on_the_newest_weeks_may_lack_a_place(stored):
    assert not stored.read(table(WEEKS).assign(provisional=WEEKS.index.year == 2025)).notes.warnings
    rows = ROWS.assign(provisional=(ROWS.date > LAST - 2 * WEEK) & (ROWS.location != "Ash"))
    assert "incomplete=2" in stored.read(rows, "--name", "places").notes.warnings[0]


def test_an_age_group_without_a_case_has_its_diseases_unit(stored):
    stored.read(pd.concat(ROWS.assign(age=age, count=ROWS["count"] * n) for age, n in (("0-17", 0), ("18+", 0.137))))
    assert set(stored.query("from targets").unit) == {"rate"}


def test_one_week_of_a_weekly_target_is_no_day_beside_a_daily_one(stored):
    weeks = table(WEEKS).assign(target="weekly")
    stored.read(pd.concat([table(DAYS).assign(target="daily"), weeks[:-1]])).read(weeks[-1:])
    assert stored.values("target = 'weekly'") == WEEKS.tolist()


def test_workdays_may_have_a_row_of_no_date_and_a_few_weeks_may_not(stored):
    assert 'the date is ""' in stored.stop(table(WEEKS[-4:]).to_csv(index=False) + ",9\n")[0]
    assert sum(stored.read(table(WORKDAYS).to_csv(index=False) + "Unknown,9\n").values()) == WORKDAYS.sum()


def test_a_later_restart_of_the_others_does_not_change_a_places_earlier_week(stored):
    rows = weekly("2025-07-26", Ash=[900, 990, 1080, 1170, 80, 170], Birch=[60, 66, 5, 9, 12, 14])
    running = ("--set", "layout.values=running-total")
    stored.read(rows[rows.date < "2025-07-19"], *running).read(rows, *running, "--name", "later")
    assert stored.values("hub = 'later' and target_end_date < '2025-07-19'") == stored.values("hub = 'counts'")


def test_later_totals_can_change_only_how_the_newest_four_were_read(stored):
    def with_slips(first, length):
        total = WEEKS[:16].cumsum()
        total.iloc[first : first + length] = 0
        return table(total).assign(target=f"slip {first} for {length}")

    rows = pd.concat(with_slips(first, length) for first in range(3, 9) for length in range(1, 7))
    newest = WEEKS.index[9]
    running = ("--set", "layout.values=running-total")
    stored.read(rows[rows.date <= newest], *running).read(rows, *running, "--name", "later")
    weeks = "select target, target_end_date, observation from observations where hub = '{}'"
    then, later = (set(stored.query(weeks.format(hub)).itertuples(index=False)) for hub in ("counts", "later"))
    assert min(week.target_end_date for week in then ^ later) == newest - 3 * WEEK


def test_a_slip_is_judged_by_its_own_vintage(stored):
    rows = weekly("2025-07-26", Ash=[100, 110, 125, 0, 4, 150, 160])
    first = rows[:5].assign(as_of="2025-07-13")
    running = ("--set", "layout.values=running-total")
    stored.read(pd.concat([first, rows.assign(as_of="2025-07-27")]), *running)
    known = stored.query("from observations_as_of('2025-07-20') order by target_end_date")
    assert known.observation.tolist() == [10, 15, 0, 4]


def test_a_fall_long_after_the_others_started_again_is_a_correction(stored):
    rows = weekly("2025-08-02", Ash=[900, 990, 80, 170, 260, 350], Birch=[60, 66, 30, 50, 60, 8])
    rows = pd.concat([rows, weekly("2025-08-09", Ash=[440], Birch=[12])])
    assert stored.read(rows, "--set", "layout.values=running-total").values("location = 'Birch'")[-2:] == [-52, 4]


RATES = np.random.default_rng(0).uniform(30, 50, 42)
MEANS = {
    "from the first day": (DAYS[-14:].rolling(7, min_periods=1).mean().round(2), "flu_7day_avg", {}, True),
    "cut off": (np.floor(10 * DAYS.rolling(7).mean()[-42:]) / 10, "flu_7day_avg", {}, True),
    "of cases": (pd.Series(RATES).rolling(7, min_periods=1).mean(), "cases_7day_avg", {}, True),
    "stated": (pd.Series(RATES).rolling(7, min_periods=1).mean(), "flu_7day_avg", {"is_stated_count": True}, True),
    "of rates": (pd.Series(RATES).rolling(7, min_periods=1).mean().round(1), "flu_7day_avg", {}, False),
}


@pytest.mark.parametrize("case", MEANS)
def test_a_mean_of_counts_is_told_from_one_of_rates(case):
    values, heading, stated, is_of_counts = MEANS[case]
    found = movement.measure_of(np.array([values]), heading, daily=True, unit="count", averages_rates=True, **stated)
    assert found.measure == (movement.SEVEN_DAY_MEAN if is_of_counts else movement.SEVEN_DAYS)


def test_a_stated_count_makes_a_mean_one_of_counts(stored):
    rows = table((DAYS / 9).rolling(7).mean().round(6), "ili_7day_avg")
    assert stored.read(rows, "--set", "units.ili_7day_avg=count").values()[-1] == pytest.approx(WEEKS[LAST] / 9, abs=1)


def test_a_mark_on_an_earlier_week_is_not_of_the_newest(stored):
    assert not stored.read(table(WEEKS).assign(partial=WEEKS.index == LAST - 6 * WEEK)).notes.warnings


def test_a_day_that_lost_its_date_in_a_short_file_stops_it(stored):
    rows = table(DAYS[-13:]).astype(str)
    rows.loc[6, "date"] = ""
    assert 'line 8: the date is ""' in stored.stop(rows)[0]


@pytest.mark.parametrize(
    ("shares", "last", "weeks"),
    [
        ([0.4, 0.1, 0], LAST, 1),
        ([0.4] * 7 + [0.1, 0], LAST, 2),
        ([0.4, 0.1, 0], LAST - 6 * WEEK / 7, 1),
        ([0.4, 0.1, 0], LAST - 3 * WEEK / 7, 0),
        ([0.4, 0.4, 0.4], LAST, 0),
        ([0, 0, 1], LAST, 0),
    ],
    ids=["the last days", "two weeks", "into the last whole week", "after it", "a real fall", "a holiday"],
)
def test_last_days_that_collapse_are_doubted_until_that_is_answered(stored, shares, last, weeks):
    days = pd.Series(np.random.default_rng(0).poisson(400, len(DAYS)), DAYS.index, dtype=float)[:last]
    days.iloc[-len(shares) :] *= shares
    doubted = "from recal_store.readings where aspect = 'doubt: short days' and len(choices) > 0"
    warnings = stored.read(table(days.round())).notes.warnings
    assert [each.rpartition("=")[2] for each in warnings if "last days" in each] == [str(weeks)] * bool(weeks)
    assert len(stored.query(doubted)) == bool(weeks)
    assert stored.read(table(days.round()), "--set", "incomplete=0").query(doubted).empty


def warns_of_last_days(stored, rows):
    return any("last days" in each for each in stored.read(rows).notes.warnings)


def test_a_quiet_weekend_and_a_place_that_is_late_are_no_collapse(stored):
    quiet = table((10 * DAYS).where(DAYS.index.day_of_week < 5, 0)).assign(location="Ash")
    late = table(100 * DAYS[:-7]).assign(location="Birch")
    assert not warns_of_last_days(stored, pd.concat([quiet, late]))


@pytest.mark.parametrize(("usual", "is_doubted"), [(8, False), (80, True)])
def test_small_daily_counts_may_end_in_zeros(stored, usual, is_doubted):
    days = pd.Series(np.random.default_rng(0).poisson(usual, len(DAYS)), DAYS.index)
    days.iloc[-2:] = 0
    assert warns_of_last_days(stored, table(days)) == is_doubted


def test_a_collapse_is_seen_behind_a_quiet_weekend(stored):
    days = (10 * DAYS).where(DAYS.index.day_of_week < 5, 0)
    days.iloc[-3:] = 0
    assert warns_of_last_days(stored, table(days))


def test_zeros_for_days_to_come_are_no_collapse(stored):
    today = pd.Timestamp.today().normalize()
    days = (10 * DAYS).set_axis(pd.date_range(end=today + WEEK, periods=len(DAYS)))
    assert not warns_of_last_days(stored, table(days.where(days.index <= today, 0)))
