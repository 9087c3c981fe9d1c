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
_FILLER = r"wk|week(ly)?|inc(ident)?|new|total|conf(irmed)?|prop(ortion)?|pct|percent(age)?|of|number"
_NHSN_FIELD = re.compile(r"totalconf(flu|c19|rsv)newadm")


class Subject(NamedTuple):
    name: str
    disease: str
    measure: str | None  # None unless every word of the target's name is understood: "child flu admissions" is not


def subject_of(target: str, description: str) -> Subject:
    words = " ".join(re.findall(r"[^\W_]+", _NHSN_FIELD.sub(r"\1 adm", target.lower())))
    disease, measure = (_first(table, words) for table in (_DISEASES, _MEASURES))
    unknown = re.sub(rf"\b({'|'.join([*_DISEASES, *_MEASURES, _FILLER])})\b", "", words).strip()
    if disease and measure is not None and not unknown:
        return Subject(f"{disease} {measure}".strip(), disease, measure)
    name = description[:1].upper() + description[1:]
    without_measure = re.sub(rf"(?i) ({'|'.join(_MEASURES)})$", "", name)
    return Subject(name, disease or without_measure, None)


def names_a_subject(text: str) -> bool:
    """Tell whether a heading or a file's name speaks of a disease or a measure, and so is no place."""
    words = " ".join(re.findall(r"[^\W_]+", text.lower()))
    return _first(_DISEASES | _MEASURES, words) is not None


def _first(table: dict[str, str], words: str) -> str | None:
    return next((name for pattern, name in table.items() if re.search(rf"\b({pattern})\b", words)), None)
