"""Age groups in a target's name."""

import pytest

from recal.situation import activity, ages
from recal.situation.subjects import subject_of, with_ages


@pytest.mark.parametrize(
    ("target", "name", "disease"),
    [
        (with_ages("flu cases", "0-4"), "Flu cases, ages 0-4", "Flu"),
        ("numconfflunewadmped0to4", "Flu hospital admissions, ages 0-4", "Flu"),
        ("numconfc19newadmadult75plus", "COVID-19 hospital admissions, ages 75+", "COVID-19"),
        ("numconfrsvnewadmunk", "RSV hospital admissions, ages unknown", "RSV"),
        ("totalconfflunewadmped", "Flu hospital admissions, ages 0-17", "Flu"),
        ("totalconfflunewadmadult", "Flu hospital admissions, ages 18+", "Flu"),
        ("Influenza visits 0-4", "Influenza visits, ages 0-4", "Flu"),
        ("Influenza hospitalizations 65+", "Influenza hospital admissions, ages 65+", "Flu"),
        ("COVID-19 deaths (18-49)", "COVID-19 deaths, ages 18-49", "COVID-19"),
        ("flu_cases_05_09", "Flu cases, ages 5-9", "Flu"),
        ("Mumps <5 years", "Mumps, ages under 5", "Mumps"),
        ("Parainfluenza 1-4", "Parainfluenza 1-4", "Parainfluenza 1-4"),
        ("flu cases 23-24", "Flu cases 23-24", "Flu cases 23-24"),
        ("flu cases 2023-24", "Flu cases 2023-24", "Flu cases 2023-24"),
        ("COVID-19", "COVID-19", "COVID-19"),
    ],
)
def test_ages_are_read_from_a_name_only_where_they_are_ages(target, name, disease):
    subject = subject_of(target, target)
    assert (subject.name, subject.disease) == (name, disease)


def test_a_description_names_the_disease_of_every_group():
    whole, part = subject_of("incidence", "Pertussis"), subject_of("incidence, ages 60+", "Pertussis, ages 60+")
    assert (part.name, part.at_any_age, part.disease) == ("Pertussis, ages 60+", whole.name, whole.disease)


def test_groups_are_ordered_from_the_youngest():
    expected = [None, "0-5 months", "<1", "6-11 months", "1-4", "A05-A14", "15-59", "60+", "100+", "unknown"]
    by_spelling = sorted(expected, key=str)
    assert sorted(by_spelling, key=ages.order) == expected


def test_an_age_group_never_gets_the_cdcs_cut_points():
    found = [
        activity.from_cdc(subject_of(target, target), "count", "TX", 3e7)
        for target in ("totalconfflunewadm", "totalconfflunewadmadult", with_ages("flu admissions", "0-4"))
    ]
    assert [each is not None for each in found] == [True, False, False]
