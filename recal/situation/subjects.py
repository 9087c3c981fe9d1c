"""What a target is of, going by its name: for a plain title, for grouping by disease, and for the CDC's cut-points."""

import re
from typing import NamedTuple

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
_FILLER = r"wk|week(ly)?|inc(ident|idence)?|new|total|conf(irmed)?|prop(ortion)?|pct|percent(age)?|of|number"
_THINGS = ("deaths", "admissions", "visits")
_NHSN_FIELD = re.compile(r"totalconf(flu|c19|rsv)newadm")


class Subject(NamedTuple):
    name: str
    heading: str  # the name without its measure
    disease: str  # targets that share it are shown together
    measure: str | None  # None unless every word of the target's name is understood: "child flu admissions" is not

    @property
    def things(self) -> str:
        """What is counted, for "no cases since"."""
        return self.measure or next((word for word in _THINGS if word in self.name.lower()), "cases")


def subject_of(target: str, description: str) -> Subject:
    """Only a name that is understood whole is taken for a known disease: "avian influenza" is not flu."""
    words = " ".join(re.findall(r"[^\W_]+", _NHSN_FIELD.sub(r"\1 adm", target.lower())))
    disease, rest = _take(_DISEASES, words)
    measure, rest = _take(_MEASURES, rest)
    is_understood = not re.sub(rf"\b({_FILLER})\b", "", rest).strip()
    if disease and measure is not None and is_understood:
        heading = "Influenza" if disease == "Flu" and "influenza" in words else disease
        return Subject(f"{heading} {measure}".strip(), heading, disease, measure)

    name = description if description[1:2].isupper() else description[:1].upper() + description[1:]  # as in "iGAS"
    heading = re.sub(rf"(?i) ({'|'.join(_MEASURES)})$", "", name)
    return Subject(name, heading, disease if disease and is_understood else heading, None)


def with_ages(target: str, ages: str) -> str:
    """Name the series of one age group."""
    return f"{target}, ages {ages}"


def names_a_subject(text: str) -> bool:
    """Tell whether a heading or a file's name speaks of a disease or a measure, and so is no place."""
    words = " ".join(re.findall(r"[^\W_]+", text.lower()))
    return _take(_DISEASES | _MEASURES, words)[0] is not None


def _take(table: dict[str, str], words: str) -> tuple[str | None, str]:
    """Return the first of the table's names that the ``words`` have, and the words without it."""
    for pattern, name in table.items():
        rest, found = re.subn(rf"\b({pattern})\b", "", words)
        if found:
            return name, rest
    return None, words
