"""What a target is of, going by its name: for a plain title, for grouping by disease, and for the CDC's cut-points."""

import re
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import NamedTuple, TypeVar

from recal.situation import ages
from recal.situation.ages import AGES_FOLLOW

T = TypeVar("T")
ADMISSIONS, VISITS = "hospital admissions", "emergency visits"
_DISEASES = {
    r"ili|influenza like( illness)?": "Influenza-like illness",
    r"flu|influenza": "Flu",
    r"covid( ?19)?|c19|sars cov 2": "COVID-19",
    r"rsv": "RSV",
    r"ari": "Acute respiratory infection",
}
_MEASURES = {
    r"hospital admissions?|hosp(itali[sz]ations?)?|adm(issions?)?": ADMISSIONS,
    r"(ed|emergency( department)?) visits?|(?<=percent )visits": VISITS,  # the CDC's files say percent_visits_rsv
    r"deaths?": "deaths",
    r"cases?": "cases",
    r"incidence": "",
}
_ANY_VISITS = {r"visits?": "visits"}  # to a doctor, perhaps, and so without the CDC's cut-points
_FILLER = r"wk|week(ly)?|inc(ident|idence)?|new|total|conf(irmed)?|prop(ortion)?|pct|percent(age)?|of|number"
_THINGS = ("deaths", "admissions", "visits")
_NHSN_FIELD = re.compile(r"totalconf(flu|c19|rsv)newadm")


class Subject(NamedTuple):
    name: str
    heading: str  # the name without its measure
    disease: str  # targets that share it are shown together
    measure: str | None  # None unless every word of the target's name is understood: "child flu admissions" is not
    ages: str | None = None  # such as "0-4", if it is of one age group. The name ends with them.

    @property
    def at_any_age(self) -> str:
        """The name that a disease's age groups share with its series of all ages."""
        return self.name.removesuffix(with_ages("", self.ages)) if self.ages else self.name

    @property
    def age_order(self) -> tuple[float, float, str]:
        return ages.order(self.ages)

    @property
    def things(self) -> str:
        """What is counted, for "no cases since"."""
        return self.measure or next((word for word in _THINGS if word in self.name.lower()), "cases")


def subject_of(target: str, description: str) -> Subject:
    if not (found := _split(target)):
        return _at_any_age(target, description)
    rest, group = found
    if described := _split(description):
        description = described[0]
    elif _words(description).endswith(_words(target.removeprefix(rest))):  # it only spells the target out
        description = rest
    whole = _at_any_age(rest, description)
    return whole._replace(name=with_ages(whole.name, group), ages=group)


def _split(name: str) -> tuple[str, str] | None:
    """Bare numbers are ages only after a disease or a measure that is known: "parainfluenza 1-4" are its types."""
    if found := ages.stated(name):
        return found
    found = ages.implied(name)
    return found if found and _take(_DISEASES | _MEASURES | _ANY_VISITS, _words(found[0]))[0] is not None else None


def _at_any_age(target: str, description: str) -> Subject:
    """Only a name that is understood whole is taken for a known disease: "avian influenza" is not flu."""
    words = _words(_NHSN_FIELD.sub(r"\1 adm", target.lower()))
    disease, rest = _take(_DISEASES, words)
    measure, rest = _take(_MEASURES | _ANY_VISITS, rest)
    is_understood = not re.sub(rf"\b({_FILLER})\b", "", rest).strip()
    if disease and measure is not None and is_understood:
        heading = "Influenza" if disease == "Flu" and "influenza" in words else disease
        return Subject(f"{heading} {measure}".strip(), heading, disease, measure)

    name = description if description[1:2].isupper() else description[:1].upper() + description[1:]  # as in "iGAS"
    heading = re.sub(rf"(?i) ({'|'.join(_MEASURES)})$", "", name)
    return Subject(name, heading, disease if disease and is_understood else heading, None)


def with_ages(target: str, ages: str) -> str:
    """Name the series of one age group."""
    return f"{target}{AGES_FOLLOW}{ages}"


def at_any_age(target: str) -> str:
    """Undo `with_ages`."""
    return target.partition(AGES_FOLLOW)[0]


def asked_for(names: Collection[str], targets: Iterable[str]) -> list[str]:
    """Return the ``targets`` that some ``names`` mean, each with its age groups. No name means them all."""
    return [target for target in targets if not names or target in names or at_any_age(target) in names]


def in_order(items: Iterable[T], describe: Callable[[T], tuple[Hashable, Subject]]) -> list[T]:
    """Bring each target's age groups together after it, youngest first. ``describe`` gives its source and subject."""
    families: dict[Hashable, list[tuple[Subject, T]]] = {}
    for item in items:
        source, subject = describe(item)
        families.setdefault((source, subject.at_any_age), []).append((subject, item))
    return [item for own in families.values() for _, item in sorted(own, key=lambda each: each[0].age_order)]


def names_a_subject(text: str) -> bool:
    """Tell whether a heading or a file's name speaks of a disease or a measure, and so is no place."""
    return _take(_DISEASES | _MEASURES, _words(text))[0] is not None


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def _take(table: dict[str, str], words: str) -> tuple[str | None, str]:
    """Return the first of the table's names that the ``words`` have, and the words without it."""
    for pattern, name in table.items():
        rest, found = re.subn(rf"\b({pattern})\b", "", words)
        if found:
            return name, rest
    return None, words
