"""A row of the opening table says what is happening, then what is expected, and never contradicts itself."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import records
from recal import database
from recal.report.facts import places
from recal.report.key import Report
from recal.report.statements import direction
from recal.report.statements.outlook import outlook
from recal.situation.trends import CLASSES
from support import DB, FIRST, WEEK, query

WEEKS = ("target_end_date", "wave_start", "highest_week", "peak_week_lower", "peak_week", "peak_week_upper")


def place(now="growing", first="growing", trend="growing", peaked=0.0, weeks=(4, -8, 0, 5, 7, 9), late=0, **more):
    """``weeks`` count from the latest, which ended on 4 Jan, ``late`` weeks and a day before the round."""
    row = {name: FIRST + week * WEEK for name, week in zip(WEEKS, weeks, strict=True)}
    row |= {"latest_week": FIRST, "reference_date": FIRST + late * WEEK + WEEK / 7, "chance_peaked": peaked}
    row |= {"shown_direction": now, "first_trend": first, "shown_trend": trend, "weekly_change": np.nan}
    row |= {
        "has_forecast": True,
        "has_paths": True,
        "sudden_fall": False,
        "after_dip": False,
        "is_jump": False,
        "lacks_parts": False,
        "falls_after_top": False,
        "ends_highest": True,
        "ends_lowest": True,
        "guessed_from": pd.NaT,
    }
    return row | {"activity": None, "reasons": [], "latest_expected": np.nan, "week_before": 100} | more


def contradictions(row):
    """Judge the words alone."""
    now, (course, peak), today = direction.with_pace(row), outlook(row), row["reference_date"]
    said = f"{course}. {peak}"
    is_to_come = re.search("to peak|to come|peaking|higher week|pass(ing)? that", said)
    ahead = re.findall(r"(?:by|around|between|and|as|likely|peaking|(?:ing) to) (\d+ [A-Z][a-z]{2})", said)
    coming = {f"{day.day} {day:%b}" for day in pd.date_range(today, periods=160)}
    faults = {
        "declining, with a peak to come": "declining" in now and is_to_come and "second wave" not in said,
        "a week that is over": not coming.issuperset(ahead),
        "growing, and no wave or past its peak": "growing" in now and re.search("No wave|eaked in", said),
        "the pace against the direction": re.search("growing, down|declining, (up|.*doubling)", now),
        "keeps doing what it is not": "keep rising" in said if "growing" not in now else "keep falling" in said,
        "a peak that is both": is_to_come and "eaked in" in said,
    }
    return [f"{fault}: {now}. {said}" for fault, holds in faults.items() if holds]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (place(trend="declining", weeks=(4, -8, 0, 1, 1, 2)), ("Likely to peak by 18 Jan, then fall", "")),
        (place(), ("Likely to keep rising to 1 Feb", "Peak still to come, likely between 8 Feb and 8 Mar")),
        (place(weeks=(4, -8, 0, 0, 9, 20)), ("Likely to keep rising to 1 Feb", "Peak still to come")),
        (
            place(trend=CLASSES[2], weeks=(4, -8, 0, 1, 2, 6)),
            ("Likely to rise at first; unclear by 1 Feb", "Peak still to come, likely between 11 Jan and 15 Feb"),
        ),
        (
            place(trend=CLASSES[2], weeks=(4, -8, 0, 1, 3, 6), falls_after_top=True, top_week=FIRST + 2 * WEEK),
            ("May peak around 18 Jan, then fall", "The peak could be as late as 15 Feb"),
        ),
        (
            place(trend="declining", weeks=(4, -8, 0, 1, 2, 6), falls_after_top=True, top_week=FIRST + WEEK),
            ("Expected to peak around 11 Jan, then fall", "The peak could be as late as 15 Feb"),
        ),
        (place(ends_highest=False, has_paths=False), ("Likely to be higher by 1 Feb", "")),
        (place(*["declining"] * 3, ends_lowest=False, has_paths=False), ("Likely to be lower by 1 Feb", "")),
        (
            place(trend=CLASSES[2], weeks=(4, -8, 0, 1, 5, 6), falls_after_top=True, top_week=FIRST + 2 * WEEK),
            ("Likely to rise at first; unclear by 1 Feb", "Peak still to come, likely between 11 Jan and 15 Feb"),
        ),
        (
            place(weeks=(4, -8, 0, 1, 3, 6), falls_after_top=True, top_week=FIRST + 2 * WEEK),
            ("Likely to keep rising to 1 Feb", "Peak still to come, likely between 11 Jan and 15 Feb"),
        ),
        (
            place(*["declining"] * 3, 0.99, (4, -8, -3, -3, -3, -3)),
            ("Likely to keep falling to 1 Feb", "Peaked in the week to 14 Dec"),
        ),
        (
            place("declining", weeks=(4, -8, -3, 5, 7, 9)),
            ("Likely to turn, and be higher by 1 Feb", "A second wave is likely, peaking between 8 Feb and 8 Mar"),
        ),
        (
            place(first="declining", trend="declining", weeks=(4, -8, 0, 1, 1, 1), late=1),
            ("Likely to turn, and be lower by 1 Feb", "The peak was probably in a week that is not yet reported"),
        ),
        (place(*["declining"] * 3, 0.99, sudden_fall=True), ("Likely to keep falling to 1 Feb", "")),
    ],
)
def test_the_outlook_follows_the_forecasts_shape(row, said):
    assert outlook(row) == said


@settings(max_examples=400)
@given(
    st.tuples(*[st.sampled_from(CLASSES)] * 3),
    st.sampled_from([0, 0.2, 0.5, 0.8, 1]),
    st.integers(-6, 0),
    st.lists(st.integers(-6, 20), min_size=3, max_size=3),
    st.integers(0, 3),
    st.floats(-1, 3),
)
def test_no_combination_contradicts_itself(words, peaked, highest, peak, late, change):
    weeks = (4, -8, highest, *sorted(peak))
    assert contradictions(place(*words, peaked, weeks, late, weekly_change=change)) == []


@pytest.mark.parametrize(
    ("now", "change", "said"),
    [
        ("growing", 0.62, "up about 60% a week"),
        ("likely growing", 0.13, "up about 15% a week"),
        ("growing", 0.9, "about doubling each week"),
        ("growing", 2, "more than doubling each week"),
        ("declining", -0.33, "down about 30% a week"),
        ("declining", -0.01, ""),
        ("growing", -0.1, ""),
        ("not changing or unclear", 0.3, ""),
    ],
)
def test_the_pace_is_in_plain_words(now, change, said):
    assert direction.pace(place(now, weekly_change=change)) == said


def test_a_rebound_or_a_single_jump_is_not_given_as_a_pace():
    assert direction.pace(place(weekly_change=0.8, after_dip=True)) == "rebounding from a dip"
    assert direction.pace(place(weekly_change=5, is_jump=True)) == "in one sudden jump"


@pytest.mark.parametrize("doubt", [{"guessed_from": FIRST}, {"lacks_parts": True}])
def test_no_pace_is_given_from_weeks_in_doubt(doubt):
    assert direction.pace(place(weekly_change=0.4, **doubt)) == ""


def test_a_pace_says_so_if_the_last_step_was_much_smaller():
    paces = [direction.pace(place(weekly_change=0.4, latest_expected=latest)) for latest in (106, 130)]
    assert paces == ["up about 40% a week, but slowing", "up about 40% a week"]


@pytest.mark.parametrize(
    ("level", "untold", "said"),
    [(16, 1, "1 declining"), (14, 3, "1 declining; no direction for 3"), (17, 0, "1 declining")],
)
def test_a_tally_does_not_let_places_without_a_direction_pass_for_level(level, untold, said):
    words = ["growing", "likely growing", "declining", *[CLASSES[2]] * level, *[places.TOO_SMALL] * untold]
    assert direction.tally(list(map(place, words))) == f"Of 20 places, 2 growing and {said}"
    assert direction.tally([place(places.TOO_SMALL)] * 2) == "No direction for any of the 2 places"


@pytest.mark.parametrize(
    "reading",
    [
        pytest.param(each, id=each.folder, marks=pytest.mark.slow if each is records.FLU else pytest.mark.backtest)
        for each in records.WHOLE
    ],
)
def test_no_row_of_any_real_round_contradicts_itself(recal, real_data, reading):
    recal("run", *reading.flags(real_data))
    final = query("from observations").set_index(["target", "location", "target_end_date"]).observation.to_dict()
    faults, count = [], 0
    with database.read(DB) as connection:
        for key in connection.execute("select hub, model, target, method, reference_date from rounds").fetchall():
            for code, row in places.judged(places.load(connection, report := Report(*key))).items():
                faults += [f"{key}, {code}: {fault}" for fault in contradictions(row)]
                settled = final.get((report.target, code, row["latest_week"]), 0)
                has_collapsed = settled >= 5 * row["few"] and row["latest"] < settled / 4
                if has_collapsed and row["activity"] == "very low" and settled > row["low"]:
                    faults.append(f"{key}, {code}: very low from {row['latest']}, which came to {settled}")
                count += 1
    assert faults == []
    assert count > 1000


@pytest.mark.parametrize(("first", "is_called"), [("likely declining", True), ("not changing or unclear", False)])
def test_a_growing_places_latest_week_is_called_the_peak_only_if_a_fall_is_likely(first, is_called):
    row = place(first=first, trend="not changing or unclear", peaked=0.8, weeks=(4, -8, 0, 0, 0, 1))
    assert ("probably the peak" in outlook(row).peak) == is_called


@pytest.mark.parametrize(("peaked", "said"), [(0.6, "May be at its peak"), (0.3, "May not have peaked yet")])
def test_a_doubtful_peak_leads_with_the_likelier_side(peaked, said):
    row = place(*["growing"] * 3, peaked, (4, -8, 0, 0, 1, 4))
    assert outlook(row).peak == f"{said}; the chance of a higher week is {1 - peaked:.0%}"
