"""How pages show a total, a subtotal, age groups, and counts that the source suppresses."""

import re
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from recal.pipeline import weekly as pipeline
from recal.report.facts import hiding, leading
from recal.report.facts.thresholds import Chance, Line
from recal.report.numbers import Units
from recal.report.statements import ages, rare, thresholds
from recal.rounds.states import state_code
from recal.situation.subjects import subject_of
from support import DB, FIRST, brief_of, charts_in, query, weekly, words_in

AREA = "Ward, TX - <b>Pecos</b>, TX"
AS_READ = f"""
    update recal_store.locations set is_total = true, location_name = 'Texas', abbreviation = 'TX', population = 3e7,
        scored = false where location = '48000';
    update recal_store.locations set is_subtotal = true, scored = false where location = 'Coast';
    update recal_store.locations set figure_of = '{AREA}', population = 1e4 where location = 'Ward';
    insert into recal_store.locations by name
        select 'counts' as hub, 'Loving' as location, 'Loving' as location_name, false as is_county, true as scored;
    update recal_store.targets set suppressed_below = 5"""


@pytest.fixture(scope="module")
def run(reported):
    """Flu has all ages and two groups, and RSV one group alone. Ward's counts are all stand-ins."""
    large, ingest = np.random.default_rng(0).poisson(100, (2, 104)), pipeline.ingest
    places = {"Harris": large[0], "Bexar": large[1], "Ward": np.full(104, 2), "Coast": large.sum(axis=0)}
    rows = weekly(**places, **{"48000": large.sum(axis=0) + 2})
    targets = ("flu admissions", "flu admissions, ages 18+", "flu admissions, ages 5-17", "rsv cases, ages 0-4")

    def as_read(connection, *arguments):
        ingest(connection, *arguments)
        connection.execute(AS_READ)

    with patch.object(pipeline, "ingest", as_read):
        return reported(pd.concat(rows.assign(target=target) for target in targets), rounds=1)


@pytest.fixture
def said(run, monkeypatch):
    monkeypatch.chdir(run[0])
    return run[1]


def test_a_states_total_leads_under_its_name_and_no_sum_is_counted_as_a_place(run, said):
    assert re.search(r"^Flu hospital admissions, Texas: .* Of 3 places", said, re.MULTILINE)
    home = (run[0] / "reports/index.html").read_text()
    assert set(re.findall(r'class="tile .*?<b>(.*?)</b>', home)) == {"Harris", "Bexar", "Ward"}
    assert "No place is named as the total" not in home
    assert brief_of("texas").name == "texas.html"
    assert "Flu" in words_in(brief_of("coast"))
    from_cdc = query("select target, location from latest_activity where cut_points_from like 'CDC%'", DB)
    assert from_cdc.to_numpy().tolist() == [["flu admissions", "48000"]]
    assert query("from change_chances").target.unique().tolist() == ["flu admissions"]


def test_a_country_is_not_the_state_that_shares_its_abbreviation():
    total = {"location": "All", "abbreviation": "DE", "is_total": True}
    assert [state_code(SimpleNamespace(**total, location_name=name)) for name in ("Delaware", "Germany")] == [
        "10",
        None,
    ]


def test_pages_say_whose_figures_a_county_shows_and_which_place_has_none(run, said):
    sentence = f"Ward shows the figures of its health service area: {AREA}."
    assert words_in(brief_of("ward")).count(sentence) == 1
    assert "Pecos" in charts_in(brief_of("ward"))[0]
    assert "health service" not in words_in(brief_of("harris"))
    [folder] = run[0].glob("reports/counts-rsv*/*")
    assert sum(sentence in words_in(page) for page in folder.glob("location-*")) == 1
    assert "No data for Loving." in words_in(folder / "index.html")


def test_age_groups_follow_their_disease_from_the_youngest_and_none_speaks_for_it(run, said):
    lines = [line.partition(":")[0] for line in said.partition("Report: ")[2].splitlines()[1:5]]
    assert lines == ["Flu hospital admissions, Texas", "  Ages 5-17", "  Ages 18+", "RSV cases, ages 0-4, Texas"]
    for page in (brief_of("texas"), run[0] / "reports/index.html"):
        text = page.read_text()
        rows = [
            words_in(row).removesuffix(", Texas").strip() for row in re.findall(r'<th scope="row">(.*?)</th>', text)
        ]
        assert rows[:3] == ["Flu hospital admissions, all ages", "hospital admissions by age", "RSV cases, ages 0-4"]
        assert rows[3:] == ["5-17", "18+"]


def test_the_line_on_age_groups_names_those_that_move_or_are_high():
    groups = {
        "0-4": ("growing", "high"),
        "5-64": ("not changing or unclear", "low"),
        "65+": ("likely declining", "very high"),
    }
    places = [(name, {"shown_direction": now, "activity": rated}) for name, (now, rated) in groups.items()]
    assert ages.across(places) == (
        "growing or likely growing in ages 0-4; declining or likely declining in ages 65+; "
        "high or very high in ages 0-4 and 65+"
    )


def test_a_stand_in_is_never_given_as_the_count(run, said):
    brief = words_in(brief_of("ward"))
    assert "<5 reported for the week ending 1 Mar 2025, after <5 the week before." in brief
    assert re.search(r"Very low <5 in the week to 1 Mar .* Likely \d+ to \d+ in the week ending", brief)
    assert all("The source suppresses counts of 1 to 4" in text for text in (brief, said))
    assert "Reported as &lt;5" in charts_in(brief_of("ward"))[0]
    for page in run[0].rglob("*.html"):
        assert not re.search(r"(?<![\d,])2 (reported|in the week|has been|the week before)", words_in(page)), page

    [folder] = run[0].glob("reports/counts-rsv*/*")
    row = re.search(r"(?s)>Ward</a></th>(.*?)</tr>", (folder / "index.html").read_text())[1]
    assert re.findall(r'class="count">(.*?)<', row)[:2] == ["&lt;5", "&lt;5"]
    ward = pd.read_csv(folder / "forecasts.csv").query("location == 'Ward'")
    assert set(ward.latest) == {"<5"}
    assert ward.latest_expected.isna().all()
    assert ward["median"].notna().all()


def test_a_stand_in_gives_no_rate_and_passes_no_threshold():
    units = Units("count", suppressed_below=5)
    assert [units.as_reported(value) for value in (0, 2, 5)] == ["0", "<5", "5"]
    assert units.per_100k(2, 1e4, of_reports=True) == "<50"
    line = Line("Plan", 1, [Chance(FIRST.date(), 0.6, "60%")], {"is_above": True}, is_in_doubt=True)
    assert thresholds.about_line(line, units).startswith("Plan (1) may have been passed")


def left_out(target, series, subtotals=()):
    """Return what hide_below = 5 leaves out of each place's last week. ``series`` are by target and place."""
    wide = pd.DataFrame(series).T.rename_axis(["target", "location"]).sort_index().astype(float)
    codes = wide.index.unique("location")
    places = pd.DataFrame(
        {"is_total": codes == "Land", "is_subtotal": codes.isin(subtotals), "is_county": False}, codes
    )
    subjects = {name: subject_of(name, name) for name in wide.index.unique("target")}
    found = hiding._to_leave_out(wide, target, places, subjects, 5)[:, -1]
    return pd.Series(found, wide.loc[target].index).dropna().to_dict()


def test_all_ages_do_not_give_a_hidden_group_away_though_some_have_no_age():
    young, old, unknown = np.random.default_rng(0).poisson(40, (3, 30))
    young[-1], unknown[-1] = 3, 0
    series = {"flu cases": young + old + unknown, "flu cases, ages 0-4": young, "flu cases, ages 5+": old}
    by_place = {(target, "Here"): values for target, values in series.items()}
    assert left_out("flu cases", by_place) == {"Here": 3}
    assert left_out("flu cases, ages 5+", by_place) == {}


def test_a_wide_age_group_does_not_give_a_narrow_one_away():
    series = {"totalconfflunewadm": 93, "totalconfflunewadmped": 23, "totalconfflunewadmadult": 70}
    series |= {"numconfflunewadmped0to4": 3, "numconfflunewadmped5to17": 20}
    by_place = {(target, "Here"): [value] for target, value in series.items()}
    assert [left_out(target, by_place) for target in list(series)[:3]] == [{"Here": 3}, {"Here": 3}, {}]


def test_a_subtotal_is_no_part_of_the_total_and_gives_none_of_its_own_away():
    a, b, c, d = np.random.default_rng(0).poisson(40, (4, 30))
    a[-1] = 3
    places = {"A": a, "B": b, "C": c, "D": d, "AB": a + b, "CD": c + d, "Land": a + b + c + d}
    by_place = {("cases", code): values for code, values in places.items()}
    assert left_out("cases", by_place, ["AB", "CD"]) == {"AB": 3, "Land": 3}
    by_place["cases", "AB"] = a + b + np.arange(30)[::-1] * 3  # its figures no longer say what it is the sum of
    assert "AB" in left_out("cases", by_place, ["AB", "CD"])


def target_of(name, **sizes):
    """Return the facts and places of a target without a total. A size of 0 is a quiet place."""
    alike = {"is_total": False, "is_part": True, "is_recent": True, "population": np.nan, "recent_size": 1}
    places = [
        alike | {"location_name": place, "lasting_size": size, "is_quiet": not size, "has_forecast": bool(size)}
        for place, size in sizes.items()
    ]
    subject = subject_of(name, name)
    facts = SimpleNamespace(leading=places[0], subject=subject, about={"simulated": False}, family=subject.at_any_age)
    return facts, places


def test_without_a_total_the_diseases_lead_with_one_place_where_they_can():
    def leaders(*targets):
        return [place["location_name"] for place in leading.alike(targets)]

    flu, rsv = target_of("flu", A=900, B=800, C=5), target_of("rsv", A=10, B=40, C=5)
    assert leaders(flu, rsv) == ["B", "B"]
    assert leaders(flu, rsv, target_of("mumps", A=3, B=0, C=0)) == ["A", "A", "A"]
    assert leaders(flu, rsv, target_of("mumps", D=3)) == ["B", "B", "D"]


def test_a_quiet_age_group_is_not_said_to_be_a_quiet_disease():
    quiet = {"flu cases": False, "flu cases 0-4": True, "rsv cases": True, "rsv cases 0-4": True}
    parted = rare.apart(list(quiet), lambda name: target_of(name, A=1)[0], quiet.get)
    assert parted == (["flu cases", "flu cases 0-4"], ["rsv cases"])


def test_a_place_whose_outbreak_is_over_does_not_lead_and_the_readings_doubts_are_shown(reported):
    rows = weekly("2025-03-03", Ash=[3] * 18 + [1, 1] + [0] * 10, Birch=[0] * 26 + [1, 4, 2, 5]).rename(
        columns={"count": "Current week"}
    )
    folder, said = reported(rows.assign(**{"Cum 2025": 500}), rounds=1)
    page = (folder / "reports/index.html").read_text()
    assert "six days later" in page
    assert "only the cases that were reported in time" in page
    assert ", Birch: " in said


def test_a_new_outbreak_leads_before_a_place_that_always_has_a_few(reported):
    rows = weekly(Ash=np.resize([1, 2], 40), Birch=[0] * 34 + [9, 14, 20, 18, 25, 22])
    assert ", Birch: " in reported(rows, rounds=1)[1].partition("Needs a look")[0]
